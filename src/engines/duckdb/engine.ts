import { rm } from 'node:fs/promises'
import type { Activity } from '../../diagnostics/activity.js'
import { MetalusError } from '../../diagnostics/errors.js'
import { requireUnchangedFiles } from '../../formats/source-files.js'
import type { Engine, PartFilesRequest, ReadRequest, RowBatches, RowSource } from '../../frame/engine.js'
import { type Derivation, Frame } from '../../frame/frame.js'
import type { Row, Schema } from '../../frame/types.js'
import { deriveSchema } from '../../sql/derive-schema.js'
import type { Storage } from '../../storage/storage.js'
import type { EngineOptions } from '../open-engine.js'
import { type Copies, SharedScans } from '../shared-scans.js'
import { copyStored, shouldStoreAsOutput } from '../stored-output.js'
import { cellsQuery, rowsOf } from './cells.js'
import { compile } from './compile.js'
import { Database } from './database.js'
import { spoolRows } from './ingest.js'
import { describeNativeQuery } from './native-query.js'
import { Scanner } from './scan.js'
import { storeQuery } from './stored.js'
import { type Table, TableShelf } from './table-shelf.js'
import { writePartFiles } from './write/part-files.js'

export class DuckDbEngine implements Engine {
  readonly name = 'duckdb'
  readonly #shared: SharedScans<Table>

  private constructor(
    private readonly database: Database,
    private readonly storage: Storage,
    private readonly scanner: Scanner,
  ) {
    this.#shared = new SharedScans(new TableShelf(database, scanner))
  }

  static async open(options: EngineOptions): Promise<DuckDbEngine> {
    const database = await Database.open(options.scratchDirectory, options.memoryLimit)
    return new DuckDbEngine(database, options.storage, new Scanner(database, options.storage))
  }

  scan(request: ReadRequest, activity: Activity): Promise<Frame> {
    return this.scanner.scan(request, activity)
  }

  async derive(plan: Derivation, activity: Activity): Promise<Frame> {
    const isNative = plan.kind === 'sql' && plan.dialect === 'duckdb'
    const schema = await (isNative ? describeNativeQuery(plan, this.database, activity) : deriveSchema(plan))
    const frame = new Frame(schema, plan)
    this.#shared.noteDerived(frame)
    return frame
  }

  async count(frame: Frame, activity: Activity): Promise<number> {
    if (frame.plan.kind === 'stored') return frame.plan.rows
    return this.withQuery(frame, activity, (query) =>
      this.database.runForCount(`SELECT count(*) FROM (${query})`, activity),
    )
  }

  async collect(frame: Frame, activity: Activity): Promise<Row[]> {
    const result = await this.withQuery(frame, activity, (query) =>
      this.database.run(cellsQuery(query, frame.schema), activity),
    )
    return (await result.fetchAllChunks()).flatMap((chunk) => rowsOf(chunk, frame.schema))
  }

  async stream(frame: Frame, activity: Activity): Promise<RowSource> {
    const scratch = frame.plan.kind === 'stored' ? undefined : this.database.scratchPath('rows')
    const stored = scratch ? await this.store(frame, scratch, activity) : frame
    const rows = await this.count(stored, activity)
    return { rows, batches: this.batches(stored, rows, activity, scratch) }
  }

  private async *batches(stored: Frame, rows: number, activity: Activity, scratch?: string): AsyncGenerator<Row[]> {
    const connection = await this.database.connect()
    try {
      let delivered = 0
      for await (const chunk of await this.withQuery(stored, activity, (query) =>
        connection.stream(cellsQuery(query, stored.schema)),
      )) {
        activity.signal.throwIfAborted()
        delivered += chunk.rowCount
        yield rowsOf(chunk, stored.schema)
      }
      // A streamed result that fails half-way looks like one that has ended.
      if (delivered !== rows) throw new MetalusError(`Only ${delivered} of ${rows} stored rows could be read back.`)
    } finally {
      connection.closeSync()
      if (scratch) await rm(scratch, { recursive: true, force: true })
    }
  }

  async writeParts(frame: Frame, request: PartFilesRequest, activity: Activity): Promise<number> {
    const { database, storage } = this
    const copied = await copyStored(frame, request)
    if (copied !== undefined) return copied
    return writePartFiles(
      { database, storage },
      frame,
      request,
      // Ranges are written by other DuckDBs, which do not see the tables of this one.
      (use, inRanges) =>
        inRanges ? this.withTables(frame, new Map(), activity, use) : this.withQuery(frame, activity, use),
      activity,
    )
  }

  store(frame: Frame, directory: string, activity: Activity): Promise<Frame> {
    const { schema } = frame
    const asOutput = shouldStoreAsOutput(frame)
    return this.withQuery(frame, activity, (query) =>
      storeQuery(this.database, { query, schema, directory, asOutput }, activity),
    )
  }

  async ingest(schema: Schema, batches: RowBatches, directory: string, activity: Activity): Promise<Frame> {
    const spool = this.database.scratchPath('jsonl')
    try {
      const query = await spoolRows(schema, batches, spool)
      return await storeQuery(this.database, { query, schema, directory }, activity)
    } finally {
      await rm(spool, { force: true })
    }
  }

  /** `use` is called again if a file has to be tidied first. */
  private withQuery<Result>(
    frame: Frame,
    activity: Activity,
    use: (query: string) => Promise<Result>,
  ): Promise<Result> {
    return this.#shared.run(frame, activity, (tables) => this.withTables(frame, tables, activity, use))
  }

  private withTables<Result>(
    frame: Frame,
    tables: Copies<Table>,
    activity: Activity,
    use: (query: string) => Promise<Result>,
  ): Promise<Result> {
    return this.scanner.run(activity, async (scanQuery) => {
      const query = await compile(frame, async (plan, schema) => {
        const table = tables.get(plan)
        if (!table) return scanQuery(plan, schema)
        await requireUnchangedFiles(this.storage, plan.files)
        return `SELECT * FROM ${table.name}`
      })
      return use(query)
    })
  }

  async close(): Promise<void> {
    this.database.close()
  }
}
