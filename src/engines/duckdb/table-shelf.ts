import { availableParallelism } from 'node:os'
import { type Activity, silentActivity } from '../../diagnostics/activity.js'
import { type TextLayout, unpackDialect } from '../../formats/dialects.js'
import type { ScanPlan } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { totalSize } from '../../storage/file-manager.js'
import type { Shelf } from '../shared-scans.js'
import type { Database } from './database.js'
import type { Scanner } from './scan.js'

/** A table takes about three times its text, and half of the memory is left to the queries. */
const MEMORY_PER_BYTE = 6
/** To keep rows in order, DuckDB copies every piece of a file again that is less than a row group. */
const LARGE_BUFFER_BYTES = 128_000_000

export interface Table {
  readonly name: string
  readonly memory: number
}

/** Keeps the rows of scans as tables in memory. DuckDB spills one that turns out larger than expected. */
export class TableShelf implements Shelf<Table> {
  #tables = 0
  #memory = 0

  constructor(
    private readonly database: Database,
    private readonly scanner: Scanner,
  ) {}

  async put(plan: ScanPlan, schema: Schema, activity: Activity): Promise<Table | undefined> {
    // How far an archive unpacks is not known.
    if (unpackDialect<object, TextLayout>(plan).layouts.some(({ gzip }) => gzip)) return undefined
    const table = {
      name: `memory.main.__metalus_scan_${this.#tables++}`,
      memory: totalSize(plan.files) * MEMORY_PER_BYTE,
    }
    const limit = await this.database.memoryLimit(activity)
    if (this.#memory + table.memory > limit) return undefined
    this.#memory += table.memory
    try {
      await this.scanner.run(
        activity,
        async (scanQuery) =>
          this.database.run(`CREATE TABLE ${table.name} AS ${await scanQuery(plan, schema)}`, activity),
        totalSize(plan.files) >= LARGE_BUFFER_BYTES * availableParallelism() ? LARGE_BUFFER_BYTES : undefined,
      )
    } catch (error) {
      this.#memory -= table.memory
      throw error
    }
    return table
  }

  async remove({ name, memory }: Table): Promise<void> {
    await this.database.run(`DROP TABLE ${name}`, silentActivity())
    this.#memory -= memory
  }
}
