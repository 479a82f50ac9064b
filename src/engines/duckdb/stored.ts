import { mkdir, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Activity } from '../../diagnostics/activity.js'
import { checkWriteOptions } from '../../formats/write-options.js'
import { Frame } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { quoteText } from '../../sql/duckdb-syntax.js'
import { flushingEarly } from '../../storage/early-flush.js'
import { copyStatement } from './copy.js'
import type { Database } from './database.js'

/** For rows that are read back soon and few times, writing fast counts for more than size. */
function quickFormat(schema: Schema): string {
  // Version 2 packs text faster, but Spark cannot read all of its encodings of numbers.
  const version = schema.every(({ type }) => type.kind === 'string') ? 'v2' : 'v1'
  return `FORMAT parquet, COMPRESSION lz4_raw, PARQUET_VERSION ${version}, DICTIONARY_SIZE_LIMIT 1024, WRITE_BLOOM_FILTER false`
}

/** `asOutput` stores the file that a plain Parquet write would make. */
export async function storeQuery(
  database: Database,
  {
    query,
    schema,
    directory,
    asOutput = false,
  }: { query: string; schema: Schema; directory: string; asOutput?: boolean },
  activity: Activity,
): Promise<Frame> {
  await mkdir(directory, { recursive: true })
  const path = join(directory, 'rows-0.parquet')
  const statement = asOutput
    ? copyStatement(query, schema, { directory, prefix: 'rows-', partitions: [] }, checkWriteOptions('parquet', {}))
    : `COPY (${query}) TO ${quoteText(path)} (${quickFormat(schema)})`
  const rows = await flushingEarly(directory, database.runForCount(statement, activity))
  const { size, mtimeMs } = await stat(path)
  const names = asOutput ? schema.map(({ name }) => name) : undefined
  return new Frame(schema, { kind: 'stored', files: [{ path, size, modifiedMs: mtimeMs }], rows, names })
}
