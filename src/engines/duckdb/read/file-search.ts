import { open } from 'node:fs/promises'

/** Short texts that start alike, so that one search finds them all. */
export interface Signs {
  readonly start: string
  readonly endings: readonly string[]
}

export const SEARCH_BYTES = 2 ** 20
/** One block is read while another is searched. */
const READS_AT_ONCE = 2

/** Searches the bytes, which is several times as fast as a query over the lines. */
export async function anyFileHolds(paths: readonly string[], signs: Signs, signal: AbortSignal): Promise<boolean> {
  const start = Buffer.from(signs.start)
  const endings = signs.endings.map((ending) => Buffer.from(ending))
  const overlap = start.length + Math.max(...endings.map(({ length }) => length))
  const buffers = Array.from({ length: READS_AT_ONCE }, () => Buffer.allocUnsafe(SEARCH_BYTES + overlap))
  for (const path of paths) {
    const file = await open(path)
    let next = 0
    let isFound = false
    const search = async (buffer: Buffer): Promise<void> => {
      while (!isFound) {
        signal.throwIfAborted()
        const { bytesRead } = await file.read(buffer, 0, buffer.length, next++ * SEARCH_BYTES)
        if (bytesRead === 0) return
        isFound ||= holds(buffer.subarray(0, bytesRead), start, endings)
      }
    }
    await Promise.all(buffers.map(search)).finally(() => file.close())
    if (isFound) return true
  }
  return false
}

function holds(bytes: Buffer, start: Buffer, endings: readonly Buffer[]): boolean {
  for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at + 1)) {
    const after = at + start.length
    if (endings.some((ending) => ending.every((byte, index) => bytes[after + index] === byte))) return true
  }
  return false
}
