// A frame can be stored as the files that a plain Parquet write would make. Such a write then only copies them.
import { constants, copyFile, mkdir } from 'node:fs/promises'
import { basename, join } from 'node:path'
import type { PartFilesRequest } from '../frame/engine.js'
import type { Frame } from '../frame/frame.js'
import { flushingEarly } from '../storage/early-flush.js'
import { schemeOf } from '../storage/storage.js'

/** A user's Parquet file holds these otherwise than a query does. */
const CONVERTED_KINDS = new Set(['timestamp', 'null', 'array', 'map', 'struct'])

export function shouldStoreAsOutput({ plan, schema }: Frame): boolean {
  // A file as it was read is usually worked on further, and a computed frame is often written as it is.
  if (plan.kind === 'scan') return false
  const names = new Set(schema.map(({ name }) => name.toLowerCase()))
  const isPlain = schema.every(({ name, type }) => /^[a-z]\w*$/i.test(name) && !CONVERTED_KINDS.has(type.kind))
  return isPlain && names.size === schema.length && names.size > 0
}

/** Copies a frame that was stored as output, and gives its rows. Undefined where the request needs other files. */
export async function copyStored({ plan, schema }: Frame, request: PartFilesRequest): Promise<number | undefined> {
  const { format, options, partitionBy, directory, prefix } = request
  const isPlain = format === 'parquet' && partitionBy.length + Object.keys(options).length === 0 && !schemeOf(directory)
  if (!isPlain || plan.kind !== 'stored' || schema.some(({ name }, index) => name !== plan.names?.[index]))
    return undefined
  await mkdir(directory, { recursive: true })
  // Not a link, which would let damage to one harm the other.
  for (const { path } of plan.files) {
    const name = prefix + basename(path).replace(/^[a-z]+-/, '')
    await flushingEarly(directory, copyFile(path, join(directory, name), constants.COPYFILE_FICLONE))
  }
  return plan.rows
}
