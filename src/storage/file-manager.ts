import type { Readable } from 'node:stream'

export interface FileEntry {
  /** The whole path, in the form that the manager takes. */
  readonly path: string
  readonly name: string
  readonly directory: boolean
  /** Negative where a server does not tell. */
  readonly size: number
  readonly modifiedMs: number
}

/** One file system. Paths use `/`, and are never patterns. */
export interface FileManager {
  /** Names the file system in messages. It holds no secret. */
  readonly description: string
  /** An object store cannot rename a folder, and has folders only where it has files. */
  readonly objectStore?: boolean
  /** Names a path in messages, without a secret. */
  url(path: string): string
  /** Undefined when nothing is there. */
  stat(path: string): Promise<FileEntry | undefined>
  /** The immediate children of a folder, sorted by name. */
  list(path: string): Promise<FileEntry[]>
  read(path: string): Promise<Readable>
  /** Creates missing folders. The file appears whole or not at all, replacing any earlier one. */
  write(path: string, content: AsyncIterable<Uint8Array>): Promise<void>
  makeDirectory(path: string): Promise<void>
  /** Replaces a file at the target. The target of a folder must not exist. */
  rename(from: string, to: string): Promise<void>
  /** Removes a file or a whole folder. False when nothing was there. */
  remove(path: string): Promise<boolean>
  /** Returns once the file, or the folder's list of entries, would survive a power cut. */
  sync(path: string): Promise<void>
  /** Releases connections. The next call opens them again. */
  close(): Promise<void>
}

/** A path on the file system that holds it. */
export interface FileLocation {
  readonly manager: FileManager
  readonly path: string
}

export function isFileManager(value: unknown): value is FileManager {
  const methods = ['url', 'stat', 'list', 'read', 'write', 'rename', 'remove', 'close'] as const
  return methods.every((name) => typeof (value as Partial<FileManager> | null | undefined)?.[name] === 'function')
}

export function totalSize(files: readonly Pick<FileEntry, 'size'>[]): number {
  return files.reduce((sum, { size }) => sum + size, 0)
}

export function byName(a: FileEntry, b: FileEntry): number {
  return Number(a.name > b.name) - Number(a.name < b.name)
}

/** Every file below a folder, in name order. */
export async function listFilesBelow(
  manager: FileManager,
  path: string,
  include: (entry: FileEntry) => boolean = () => true,
): Promise<FileEntry[]> {
  const found: FileEntry[][] = []
  for (const entry of (await manager.list(path)).filter(include)) {
    found.push(entry.directory ? await listFilesBelow(manager, entry.path, include) : [entry])
  }
  return found.flat()
}
