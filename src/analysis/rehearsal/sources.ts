import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { silentActivity } from '../../diagnostics/activity.js'
import { openEngine } from '../../engines/open-engine.js'
import type { Engine, ReadRequest } from '../../frame/engine.js'
import { type Frame, withoutRows } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { totalSize } from '../../storage/file-manager.js'
import { type Storage, schemeOf } from '../../storage/storage.js'

/** Beyond this, reading every header would delay the start of a run. */
const MOST_FILES = 200

export interface SourceColumns {
  readonly schema: Schema
  /** False where the types are yet to be inferred from the rows. */
  readonly typed: boolean
  /** Whether `name=value` folders, which could not be seen, may add columns. */
  readonly open?: boolean
}

export interface Origin extends SourceColumns {
  /** A path, a URL or a table. Absent where only the run can tell. */
  readonly location?: string
}

const origins = new WeakMap<Frame, Origin>()

/** A frame that stands for a source. */
export function sourceFrame(origin: Origin): Frame {
  const frame = withoutRows(origin.schema)
  origins.set(frame, origin)
  return frame
}

export function sourceOf(leaf: Frame): Origin | undefined {
  return origins.get(leaf)
}

/** Reads the columns of local files from their headers and footers. It reaches no server. */
export class Sources {
  readonly #columns = new Map<string, Promise<SourceColumns | undefined>>()
  #scratch: Promise<string> | undefined
  #engine: Promise<Engine> | undefined
  #scratchFiles = 0

  constructor(
    readonly storage: Storage,
    /** JSON has no header, so its columns are known only by reading all of it. */
    private readonly mostJsonBytes = -1,
  ) {}

  /** The paths are absolute. Undefined where only a run can tell, as for a file that is remote, absent or long JSON. */
  columnsOf(request: ReadRequest): Promise<SourceColumns | undefined> {
    const key = JSON.stringify(request)
    const columns = this.#columns.get(key) ?? this.inspect(request).catch(() => undefined)
    this.#columns.set(key, columns)
    return columns
  }

  /** A new path outside the project. */
  async scratchPath(): Promise<string> {
    this.#scratch ??= mkdtemp(join(tmpdir(), 'metalus-'))
    return join(await this.#scratch, String(this.#scratchFiles++))
  }

  async close(): Promise<void> {
    await this.#engine?.then((engine) => engine.close()).catch(() => undefined)
    await this.#scratch?.then((folder) => rm(folder, { recursive: true, force: true })).catch(() => undefined)
    this.#engine = undefined
    this.#scratch = undefined
  }

  private async inspect(request: ReadRequest): Promise<SourceColumns | undefined> {
    const { storage } = this
    if (request.paths.some(schemeOf)) return undefined
    const { findSourceFiles } = await import('../../formats/source-files.js')
    const { files } = await findSourceFiles(storage, request.paths)
    if (files.length > MOST_FILES) return undefined
    const { peekColumns } = await import('../../formats/peek-columns.js')
    const peeked = await peekColumns(storage, request)
    const format = request.format.toLowerCase()
    const isSmallJson = format === 'json' && totalSize(files) <= this.mostJsonBytes
    if (peeked || (format !== 'parquet' && !isSmallJson)) return peeked
    const activity = silentActivity()
    this.#engine ??= this.scratchPath().then((scratchDirectory) =>
      openEngine({ name: 'duckdb', settings: {}, scratchDirectory, storage, logger: activity.logger }),
    )
    return { schema: (await (await this.#engine).scan(request, activity)).schema, typed: true }
  }
}
