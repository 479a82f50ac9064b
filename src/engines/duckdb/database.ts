import { mkdir } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { type DuckDBConnection, DuckDBInstance, type DuckDBMaterializedResult } from '@duckdb/node-api'
import pLimit, { type LimitFunction } from 'p-limit'
import type { Activity } from '../../diagnostics/activity.js'
import { explainDuckDbError } from './errors.js'
import { registerRowFunctions } from './row-functions.js'

const POLL_MS = 200

/** A running query holds one of Node's worker threads, and one stays free for files. More queries than cores only compete. */
export function queriesAtOnce(): number {
  const threads = (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1
  return Math.max(1, Math.min(threads, Math.max(2, availableParallelism())))
}

async function createInstance(spillDirectory: string, settings: Record<string, string>): Promise<DuckDBInstance> {
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    temp_directory: spillDirectory,
    ...settings,
  })
  const connection = await instance.connect()
  await connection.run(
    "SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'; SET GLOBAL max_expression_depth = 4000",
  )
  registerRowFunctions(connection)
  connection.closeSync()
  return instance
}

/** One in-memory DuckDB, with a connection for each query so that queries run side by side. */
export class Database {
  readonly #instance: DuckDBInstance
  readonly #slots: LimitFunction = pLimit(queriesAtOnce())
  #scratchFiles = 0

  private constructor(
    instance: DuckDBInstance,
    private readonly scratchDirectory: string,
    private readonly isMemoryLimited: boolean,
  ) {
    this.#instance = instance
  }

  static async open(scratchDirectory: string, memoryLimit?: string): Promise<Database> {
    await mkdir(scratchDirectory, { recursive: true })
    const instance = await createInstance(
      join(scratchDirectory, 'spill'),
      memoryLimit ? { memory_limit: memoryLimit } : {},
    )
    return new Database(instance, scratchDirectory, Boolean(memoryLimit))
  }

  /** A new path in the scratch folder. */
  scratchPath(extension: string): string {
    return join(this.scratchDirectory, `duckdb-${this.#scratchFiles++}.${extension}`)
  }

  /** The caller closes it. */
  connect(): Promise<DuckDBConnection> {
    return this.#instance.connect()
  }

  /** Runs a statement to its end, with progress and cancellation. */
  run(sql: string, activity: Activity): Promise<DuckDBMaterializedResult> {
    return this.#slots(async () => {
      activity.signal.throwIfAborted()
      activity.logger.debug(`DuckDB: ${sql}`)
      const connection = await this.connect()
      // Polled, because an interrupt that comes before the query has started is lost.
      const poll = setInterval(() => {
        if (activity.signal.aborted) return connection.interrupt()
        const { percentage } = connection.progress
        if (percentage > 0) activity.progress({ done: percentage, total: 100, unit: 'percent' })
      }, POLL_MS)
      try {
        await connection.run('SET enable_progress_bar = true; SET enable_progress_bar_print = false')
        return await connection.run(sql)
      } catch (error) {
        activity.signal.throwIfAborted()
        throw explainDuckDbError(error)
      } finally {
        clearInterval(poll)
        connection.closeSync()
      }
    })
  }

  /** Runs a statement that gives one number, as `COPY` and `count(*)` do. */
  async runForCount(sql: string, activity: Activity): Promise<number> {
    return Number((await (await this.run(sql, activity)).getRows())[0]?.[0])
  }

  /** In bytes. Without `--memory-limit` it is most of the machine's memory. */
  memoryLimit(activity: Activity): Promise<number> {
    return this.runForCount("SELECT parse_formatted_bytes(current_setting('memory_limit'))", activity)
  }

  /**
   * For statements that each use one core, side by side. Each gets a DuckDB without workers, because a caller spins
   * while a worker has its only task. A memory limit holds for one DuckDB only, so under a limit they share this one.
   */
  async runSerialForCount(sql: string, activity: Activity): Promise<number> {
    if (this.isMemoryLimited) return this.runForCount(sql, activity)
    const own = new Database(
      await createInstance(this.scratchPath('spill'), { threads: '1' }),
      this.scratchDirectory,
      false,
    )
    return this.#slots(() => own.runForCount(sql, activity)).finally(() => own.close())
  }

  close(): void {
    this.#instance.closeSync()
  }
}
