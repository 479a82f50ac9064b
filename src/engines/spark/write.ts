import { randomBytes } from 'node:crypto'
import { posix } from 'node:path'
import type { Activity } from '../../diagnostics/activity.js'
import { MetalusError } from '../../diagnostics/errors.js'
import type { TableWrite } from '../../frame/catalog.js'
import { LONG } from '../../frame/types.js'
import { type FileEntry, type FileManager, listFilesBelow } from '../../storage/file-manager.js'
import type { Cluster } from './cluster.js'
import { clusterPath, readFiles, unsharedPathError } from './cluster-paths.js'
import type { SparkClient } from './connect/client.js'
import { encode, type Message } from './connect/protocol.js'
import { expression, type Relation, relation, statement } from './relations.js'
import { ROW_IN_TASK } from './syntax.js'

export const SAVE_AS_TABLE = 1
/** A part file's name holds the number of its task and the id of its job. */
const TASK_AND_JOB = /-(\d{5,})-([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/
export const SPARK_MODES = { append: 1, overwrite: 2, error: 3, errorifexists: 3, ignore: 4 }

export interface FolderWrite {
  /** A folder that does not exist yet. */
  readonly directory: string
  readonly prefix: string
  readonly format: string
  /** Given to Spark as they are. */
  readonly options: Readonly<Record<string, string>>
  readonly partitionBy: readonly string[]
  /** In place of `txt`, for lines that are really in another format. */
  readonly extension?: string
  /** Spark puts rows into buckets only for a table, so this one is made on the way and dropped. */
  readonly bucketed?: Pick<Message<'Write'>, 'buckets' | 'sortBy'> & { readonly table: string }
}

export interface WrittenFolder {
  readonly rows: number
  readonly files: readonly FileEntry[]
}

export interface Written {
  readonly rows: number
  /** How many tasks had rows. */
  readonly tasks: number
  readonly includesFirstTask: boolean
}

export function bucketing({
  count,
  columns,
  sortBy,
}: NonNullable<TableWrite['buckets']>): Pick<Message<'Write'>, 'buckets' | 'sortBy'> {
  return { buckets: { count, columns }, sortBy }
}

export function runCommand(client: SparkClient, write: Message<'Write'>, activity: Activity): Promise<string[]> {
  return client.run({ command: encode('Command', { write }) }, activity)
}

/**
 * Runs a write, and counts its rows as they pass, which saves a second job. Undefined if the count did not come:
 * the server waits only a moment for it, which a busy one misses.
 */
export async function runWrite(
  client: SparkClient,
  rows: Relation,
  write: Message<'Write'>,
  activity: Activity,
): Promise<Written | undefined> {
  // Spark compiles these. `count_if` or a set of task numbers would slow a Parquet write by a fifth.
  const metrics = [
    expression('count(1)', 'rows'),
    expression(`sum(IF(${ROW_IN_TASK} = 0, 1, 0))`, 'tasks'),
    expression('min(CAST(spark_partition_id() AS long))', 'first'),
  ]
  const input = relation({ observe: { input: rows, name: `metalus_${randomBytes(6).toString('hex')}`, metrics } })
  const [count, tasks, first] = await runCommand(client, { ...write, input }, activity)
  return count ? { rows: Number(count), tasks: Number(tasks), includesFirstTask: first === '0' } : undefined
}

/** Has the cluster fill a new folder, and makes sure that this machine sees all that it wrote. */
export async function writeFolder(
  cluster: Cluster,
  rows: Relation,
  { directory, prefix, format, options, partitionBy, bucketed, extension }: FolderWrite,
  activity: Activity,
): Promise<WrittenFolder> {
  const { client, storage } = cluster
  const { manager, path } = await storage.locate(directory)
  // An earlier try may have left files.
  await manager.remove(path)
  const named = { ...options, 'mapreduce.output.basename': prefix.replace(/-$/, '') }
  const target = bucketed
    ? {
        ...bucketed,
        table: { name: bucketed.table, method: SAVE_AS_TABLE },
        options: { ...named, path: clusterPath(directory) },
      }
    : { path: clusterPath(directory), options: named }
  const write = {
    ...target,
    format,
    mode: bucketed ? SPARK_MODES.overwrite : SPARK_MODES.error,
    partitionBy,
  }
  const written = await runWrite(client, rows, write, activity)
  if (bucketed) await client.run({ relation: statement(`DROP TABLE ${bucketed.table}`) }, activity)
  const found = (await manager.stat(path)) ? await listFilesBelow(manager, path) : []
  const files: FileEntry[] = []
  for (const file of found) {
    // Markers and checksums go, as no other engine writes them. Hadoop would refuse a file that is edited later.
    if (/^[_.]/.test(file.name)) await manager.remove(file.path)
    else files.push(await withName(manager, file, prefix, extension))
  }
  const origins = files.map(({ name }) => TASK_AND_JOB.exec(name) ?? [])
  if (
    new Set(origins.map(([, , job]) => job)).size > 1 ||
    files.some((file) => file.path.includes('/_temporary/', path.length))
  ) {
    throw new MetalusError(`Another Spark job was still writing to ${directory}.`, {
      hint: 'Once it has ended, run `metalus resume`.',
    })
  }
  const seen = new Set(origins.flatMap(([, task]) => (task ? Number(task) : [])))
  // Only the first task writes a file even without rows.
  if (!written?.includesFirstTask) seen.delete(0)
  const paths = files.map((file) => directory + file.path.slice(path.length))
  const footers =
    format === 'parquet' &&
    paths.length > 0 &&
    readFiles({ format, paths, schema: [{ name: '__metalus_none', type: LONG }] })
  const count = written?.rows ?? (await cluster.count(footers || rows, activity))
  if (seen.size < (written?.tasks ?? 0) || (files.length === 0 && count > 0)) {
    const place = directory.slice(0, directory.lastIndexOf('/'))
    throw unsharedPathError(`Spark wrote ${count} rows under ${place}, but this machine does not see them all.`)
  }
  return { rows: count, files }
}

/** Some committers ignore the name that they are given. */
async function withName(manager: FileManager, file: FileEntry, prefix: string, extension = 'txt'): Promise<FileEntry> {
  const prefixed = file.name.startsWith(prefix) ? file.name : prefix + file.name.replace(/^part-/, '')
  const name = prefixed.replace('.txt', `.${extension}`)
  if (name === file.name) return file
  const path = posix.join(posix.dirname(file.path), name)
  await manager.rename(file.path, path)
  return { ...file, name, path }
}
