import { mkdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import type { Activity } from '../../../diagnostics/activity.js'
import { codeOf, MetalusError } from '../../../diagnostics/errors.js'
import { NULL_PARTITION, partitionFolder } from '../../../formats/partition-folders.js'
import { checkWriteOptions } from '../../../formats/write-options.js'
import { columnIndex } from '../../../frame/columns.js'
import type { PartFilesRequest } from '../../../frame/engine.js'
import type { Frame } from '../../../frame/frame.js'
import { flushingEarly } from '../../../storage/early-flush.js'
import { listFilesBelow } from '../../../storage/file-manager.js'
import { type Storage, schemeOf } from '../../../storage/storage.js'
import { transferFile } from '../../../storage/transfer.js'
import { copyStatement } from '../copy.js'
import type { Database } from '../database.js'
import { rowRanges } from './row-ranges.js'

/** Has DuckDB write a local folder, then moves or uploads its files, under Spark's folder names. */
export async function writePartFiles(
  { database, storage }: { readonly database: Database; readonly storage: Storage },
  frame: Frame,
  request: PartFilesRequest,
  withQuery: (use: (query: string) => Promise<number>, inRanges: boolean) => Promise<number>,
  activity: Activity,
): Promise<number> {
  const { schema } = frame
  const options = checkWriteOptions(request.format, request.options)
  for (const warning of options.warnings) activity.logger.warn(`${warning.replace('the', 'The')}.`)
  const partitions = [...new Set(request.partitionBy.map((name) => columnIndex(schema, name)))]
  const isRemote = schemeOf(request.directory) !== undefined
  const directory = isRemote ? database.scratchPath('parts') : join(request.directory, '.parts')
  const ranges = partitions.length === 0 && options.format === 'parquet' ? await rowRanges(frame) : ['']
  try {
    const rows = await withQuery(async (query) => {
      const statements = ranges.map((range, index) => {
        const prefix = range ? `${request.prefix}${index}-` : request.prefix
        return copyStatement(
          range ? `SELECT * FROM (${query}) ${range}` : query,
          schema,
          { directory, prefix, partitions },
          options,
        )
      })
      await rm(directory, { recursive: true, force: true })
      await mkdir(directory, { recursive: true })
      const counts = statements.map((statement) =>
        ranges.length > 1 ? database.runSerialForCount(statement, activity) : database.runForCount(statement, activity),
      )
      // None may still be writing when a failure removes the folder.
      const settled = Promise.allSettled(counts)
      await (isRemote ? settled : flushingEarly(directory, settled))
      return (await Promise.all(counts)).reduce((sum, count) => sum + count)
    }, ranges.length > 1)
    for (const { path, name } of await listFilesBelow(storage.local, directory)) {
      const written = path.slice(directory.length + 1).split(/[/\\]/)
      const folders = partitions.map((column, index) => {
        const value = decodeURIComponent(written[index]?.replace(/^[^=]*=/, '') ?? '')
        return partitionFolder(schema[column]?.name ?? '', value === NULL_PARTITION ? null : value)
      })
      const target = await storage.locate([request.directory, ...folders, name].join('/'))
      if (isRemote) await transferFile({ manager: storage.local, path }, target, activity)
      else await storage.local.rename(path, target.path)
    }
    return rows
  } catch (cause) {
    if (partitions.length === 0 || (codeOf(cause) !== 'ENAMETOOLONG' && !/name too long/.test(String(cause))))
      throw cause
    throw new MetalusError(`A value of ${request.partitionBy.join(' or ')} is too long for the name of a folder.`, {
      cause,
      hint: 'Partition by a column with shorter values.',
    })
  } finally {
    await rm(directory, { recursive: true, force: true })
  }
}
