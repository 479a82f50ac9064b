import { stat } from 'node:fs/promises'
import { digest, digestBytes } from '../../diagnostics/digest.js'
import { maskValue } from '../../diagnostics/secrets.js'
import type { ReadRequest } from '../../frame/engine.js'
import type { SourceFile } from '../../frame/frame.js'
import { totalSize } from '../../storage/file-manager.js'
import { type Storage, schemeOf } from '../../storage/storage.js'

/** Up to these sizes in all, files are told apart by their bytes, and beyond them by size and time. */
const MOST_HASHED_LOCALLY = 8 * 2 ** 20
const MOST_HASHED_REMOTELY = 2 ** 20
const MOST_FILES_HASHED = 64

async function hashOf(storage: Storage, file: SourceFile): Promise<string> {
  const { manager, path } = await storage.locate(file.path)
  return digestBytes(await manager.read(path))
}

/** A copy can keep a file's size and time of modification, but never its time of change. */
async function stampOf({ path, size, modifiedMs }: SourceFile): Promise<number[]> {
  return schemeOf(path) ? [size, modifiedMs] : [size, modifiedMs, (await stat(path)).ctimeMs]
}

/**
 * A digest that changes when the files do. Their names count from `base`, so that a project can move.
 * Undefined when their file system does not say when they changed.
 */
export async function fingerprintOf(
  storage: Storage,
  files: readonly SourceFile[],
  base: string,
): Promise<string | undefined> {
  const isRemote = files.some(({ path }) => schemeOf(path))
  if (isRemote && !files.every(({ size, modifiedMs }) => size >= 0 && modifiedMs > 0)) return undefined
  const bytes = totalSize(files)
  const isSmall = files.length <= MOST_FILES_HASHED && bytes <= (isRemote ? MOST_HASHED_REMOTELY : MOST_HASHED_LOCALLY)
  const marks: unknown[] = []
  for (const file of files) {
    // A new password is no new data.
    const name = file.path.startsWith(base) ? file.path.slice(base.length) : maskValue('', file.path)
    marks.push([name, await (isSmall ? hashOf(storage, file) : stampOf(file))])
  }
  return digest(marks, 32)
}

/** A digest of all that decides the rows of a read. Null where the files have no fingerprint. */
export async function versionOfFiles(
  storage: Storage,
  { format, options }: ReadRequest,
  files: readonly SourceFile[],
  base: string,
): Promise<string | null> {
  const fingerprint = await fingerprintOf(storage, files, base)
  const layout = [format, maskValue('', options), files.map((file) => file.partitionValues)]
  return fingerprint === undefined ? null : digest([fingerprint, layout], 32)
}
