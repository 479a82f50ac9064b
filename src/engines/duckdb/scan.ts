import type { Activity } from '../../diagnostics/activity.js'
import { digest } from '../../diagnostics/digest.js'
import { MetalusError, messageOf } from '../../diagnostics/errors.js'
import { inspectCsv } from '../../formats/csv/inspect.js'
import {
  type CsvRules,
  dialectFrom,
  groupAlike,
  type JsonRules,
  type ParquetLayout,
  type TextLayout,
  unpackDialect,
} from '../../formats/dialects.js'
import { Findings } from '../../formats/findings.js'
import { inspectJson } from '../../formats/json/inspect.js'
import { noColumns, prepareRead, type Read, withoutStoredPartitions } from '../../formats/read.js'
import { requireUnchangedFiles } from '../../formats/source-files.js'
import { HEAD_BYTES } from '../../formats/source-text.js'
import type { ReadRequest } from '../../frame/engine.js'
import { Frame, type ScanPlan, type SourceFile } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { positional, quoteText, sqlType } from '../../sql/duckdb-syntax.js'
import type { Storage } from '../../storage/storage.js'
import type { ScanQuery } from './compile.js'
import type { Database } from './database.js'
import { csvFormat, inferCsvTypes } from './read/csv.js'
import { jsonFormat } from './read/json.js'
import { inferJsonTypes } from './read/json-types.js'
import { LocalCopies } from './read/local-copies.js'
import { inspectParquet, parquetValues } from './read/parquet.js'
import { type AskRows, TextFiles, type Way } from './read/text-files.js'
import type { TextFormat } from './read/text-format.js'

/** Errors of DuckDB's text readers. Not all of them name their file. */
const READER_ERROR = /CSV|JSON|unicode|maximum_object_size/

type Files = [SourceFile, ...SourceFile[]]

/** The files that an attempt leaves to DuckDB's own reader, and how. */
type Direct = Map<TextFiles, Way>

/** Reads users' files. DuckDB is told every option, because its own guesses drop and change rows. */
export class Scanner {
  readonly #copies: LocalCopies
  readonly #textFiles = new Map<string, TextFiles>()

  constructor(
    private readonly database: Database,
    private readonly storage: Storage,
  ) {
    this.#copies = new LocalCopies(database, storage)
  }

  async scan(request: ReadRequest, activity: Activity): Promise<Frame> {
    const read = await prepareRead(this.storage, request)
    const { schema, rules, layouts } = await this.inspect(read, activity)
    const { files, partitionFields } = withoutStoredPartitions(read, schema)
    const partitionColumns = partitionFields.map(({ name }) => name)
    const dialect = dialectFrom(rules, layouts)
    const plan: ScanPlan = { kind: 'scan', format: read.options.format, files, partitionColumns, dialect }
    const frame = new Frame([...schema, ...partitionFields], plan)
    if (
      plan.format !== 'parquet' &&
      files.reduce((sum, { size }) => sum + (size < 0 ? HEAD_BYTES : size), 0) < HEAD_BYTES
    ) {
      // Repairs to small files are told in the same line. A fault waits for a step that needs the rows.
      await this.query(plan, frame.schema, new Map(), read.findings, activity).catch(() => {})
    }
    read.findings.report(files, activity.logger)
    return frame
  }

  private async inspect(read: Read, activity: Activity): Promise<{ schema: Schema; rules: object; layouts: object[] }> {
    const { options, given, files } = read
    if (options.format === 'parquet') return { ...(await inspectParquet(this.#copies, read, activity)), rules: {} }
    if (options.format === 'csv') {
      const rules = options.csv
      const { schema, layouts } = await inspectCsv(this.storage, read)
      if (given || !options.inferSchema) return { schema, rules, layouts }
      const ask = this.asker(csvFormat(rules, schema.length), files, layouts, activity)
      return { schema: await inferCsvTypes(schema, rules, ask), rules, layouts }
    }
    const { layouts, keys } = await inspectJson(this.storage, read)
    const rules = { ...options.rules, inferred: false, keys }
    if (given) return { schema: given, rules, layouts }
    const ask = this.asker(jsonFormat(rules), files, layouts, activity)
    const { schema, needsDigits } = await inferJsonTypes(files[0]?.path ?? '', options.primitivesAsString, ask)
    if (schema.length === 0) throw noColumns(read)
    return { schema, rules: { ...rules, inferred: true, needsDigits }, layouts }
  }

  /** Runs work on scans. If DuckDB's reader gives up on some files, it runs again with those tidied. */
  run<Result>(
    activity: Activity,
    work: (scanQuery: ScanQuery) => Promise<Result>,
    bufferBytes?: number,
  ): Promise<Result> {
    return tidyingOnFailure((direct) =>
      work(async (plan, schema) => {
        const findings = new Findings()
        const query = await this.query(plan, schema, direct, findings, activity, bufferBytes)
        findings.report(plan.files, activity.logger)
        return query
      }),
    )
  }

  private asker(format: TextFormat, files: readonly SourceFile[], layouts: TextLayout[], activity: Activity): AskRows {
    return (query): ReturnType<AskRows> =>
      tidyingOnFailure(async (direct) => {
        const parts: string[] = []
        for (const [alike, layout] of runsOf(files, layouts)) {
          const rows = await this.textFiles(format, alike, layout, direct).rows(format, activity)
          parts.push(`SELECT COLUMNS('^f\\d') FROM (${rows})`)
        }
        return (await this.database.run(query(unionOf(parts)), activity)).getRows()
      })
  }

  private textFiles(format: TextFormat, files: Files, layout: TextLayout, direct: Direct): TextFiles {
    const fingerprints = files.map(({ path, size, modifiedMs }) => [path, size, modifiedMs])
    const key = digest([fingerprints, layout, { ...format.rules, inferred: undefined, needsDigits: undefined }])
    const textFiles = this.#textFiles.get(key) ?? new TextFiles(this.#copies, files, layout)
    this.#textFiles.set(key, textFiles)
    if (textFiles.way !== 'tidied') direct.set(textFiles, textFiles.way)
    return textFiles
  }

  /** The query that gives the rows of a scan, under positional names. */
  private async query(
    plan: ScanPlan,
    schema: Schema,
    direct: Direct,
    findings: Findings,
    activity: Activity,
    bufferBytes?: number,
  ): Promise<string> {
    await requireUnchangedFiles(this.storage, plan.files)
    const stored = schema.slice(0, schema.length - plan.partitionColumns.length)
    const { rules, layouts } = unpackDialect<CsvRules & JsonRules, TextLayout & ParquetLayout>(plan)
    const format = plan.format === 'csv' ? csvFormat(rules, stored.length, bufferBytes) : jsonFormat(rules)
    const parts: string[] = []
    for (const [files, layout] of runsOf(plan.files, layouts)) {
      const shown = files[0].path + (files.length > 1 ? ' or a file after it' : '')
      const values =
        plan.format === 'parquet'
          ? parquetValues(await this.#copies.pathsOf(files, false, activity), shown, layout, stored)
          : await this.textFiles(format, files, layout, direct).values(format, stored, findings, activity)
      const list = schema.map(({ type }, index) => {
        const value = index < stored.length ? `v${index}` : partitionValue(files, index - stored.length)
        return `CAST(${value} AS ${sqlType(type)}) AS ${positional(index)}`
      })
      parts.push(`SELECT ${list.join(', ')} FROM (${values})`)
    }
    return unionOf(parts)
  }
}

async function tidyingOnFailure<Result>(attempt: (direct: Direct) => Promise<Result>): Promise<Result> {
  for (;;) {
    const direct = new Map<TextFiles, Way>()
    try {
      return await attempt(direct)
    } catch (error) {
      // Only an error that DuckDB raised has a cause.
      if (!(error instanceof MetalusError) || !error.cause) throw error
      const named = [...direct].filter(([files]) => files.isNamedBy(error))
      const suspects = named.length === 0 && READER_ERROR.test(messageOf(error.cause)) ? [...direct] : named
      if (suspects.length === 0) throw error
      for (const [files, way] of suspects) files.giveUp(way)
    }
  }
}

function runsOf<Layout>(files: readonly SourceFile[], layouts: readonly Layout[]): [Files, Layout][] {
  const pairs = files.map((file, index) => ({ file, layout: layouts[index] as Layout }))
  return groupAlike(pairs, ({ layout }) => layout).map((run) => [run.map(({ file }) => file) as Files, run[0].layout])
}

/** Balanced, because DuckDB limits the depth of a query. */
function unionOf(queries: readonly string[]): string {
  if (queries.length === 1) return queries.join('')
  const half = queries.length >> 1
  return `SELECT * FROM ((${unionOf(queries.slice(0, half))}) UNION ALL (${unionOf(queries.slice(half))}))`
}

function partitionValue(files: Files, index: number): string {
  const values = files.map(({ partitionValues }) => {
    const value = partitionValues?.[index] ?? null
    return value === null ? 'NULL' : quoteText(value)
  })
  return `CAST([${values.join(', ')}] AS VARCHAR[])[CAST(file AS BIGINT) + 1]`
}
