import { posix } from 'node:path'
import type { Readable } from 'node:stream'
import { MetalusError } from '../../diagnostics/errors.js'
import { parseAuthority, stallSetting } from '../authority.js'
import { byName, type FileEntry, type FileManager } from '../file-manager.js'
import { pullStream } from '../pull-stream.js'
import { renameDisplacing, retryingRename } from '../rename.js'
import { ConnectionLost, retrying } from '../retry.js'
import type { Origin } from '../schemes.js'
import { writeWhole } from '../write-whole.js'
import { HdfsRefusal, type Operation, WebHdfsClient } from './client.js'
import { nameNodesOf } from './name-nodes.js'
import { hadoopUser } from './user.js'

interface FileStatus {
  readonly pathSuffix: string
  readonly type: string
  readonly length: number
  readonly modificationTime: number
}

interface Outcome {
  readonly boolean: boolean
}

function entryOf(path: string, { type, length, modificationTime }: FileStatus): FileEntry {
  return {
    path,
    name: posix.basename(path),
    directory: type === 'DIRECTORY',
    size: length,
    modifiedMs: modificationTime,
  }
}

/** Below a file, HDFS reports a want of permission. */
function isAbsence(error: unknown): boolean {
  if (!(error instanceof HdfsRefusal)) return false
  return (
    /^(FileNotFound|ParentNotDirectory)Exception$/.test(error.exception) || /is not a directory/.test(error.message)
  )
}

export class HdfsFileManager implements FileManager {
  readonly description: string
  readonly #client: WebHdfsClient

  constructor(origin: Origin) {
    const { user = hadoopUser(), password, host, port } = parseAuthority(origin)
    if (password !== undefined) {
      throw new MetalusError('An HDFS path cannot hold a password.', {
        hint: 'Only simple authentication, by user name, is supported.',
      })
    }
    this.description = `${origin.scheme}://${user === hadoopUser() ? '' : `${user}@`}${host}${port ? `:${port}` : ''}`
    const timeoutMs = stallSetting(origin, 'dfs.webhdfs.socket.read-timeout')
    this.#client = new WebHdfsClient(nameNodesOf(origin), user, timeoutMs)
  }

  url(path: string): string {
    return this.description + posix.resolve('/', path)
  }

  async stat(path: string): Promise<FileEntry | undefined> {
    try {
      const { FileStatus } = await this.#query<{ FileStatus: FileStatus }>('GETFILESTATUS', path, 'look at')
      return entryOf(path, FileStatus)
    } catch (error) {
      if (isAbsence(error)) return undefined
      throw error
    }
  }

  async list(path: string): Promise<FileEntry[]> {
    const answer = await this.#query<{ FileStatuses: { FileStatus: FileStatus[] } }>('LISTSTATUS', path, 'list')
    return answer.FileStatuses.FileStatus.map((status) => {
      if (status.pathSuffix === '') throw new MetalusError(`${this.url(path)} is a file, not a folder.`)
      return entryOf(`${path.replace(/\/+$/, '')}/${status.pathSuffix}`, status)
    }).sort(byName)
  }

  async read(path: string): Promise<Readable> {
    const exchange = await retrying(() => this.#client.send(this.#operation('GET', 'OPEN', path, 'read')))
    return pullStream(
      () => exchange.next(),
      () => exchange.cancel(),
    )
  }

  write(path: string, content: AsyncIterable<Uint8Array>): Promise<void> {
    return writeWhole(this, path, content, async (temporary, chunks) => {
      const create = this.#operation('PUT', 'CREATE', path, 'write')
      // A data node may act on a cut upload late. If that could overwrite, it could replace a file already checked.
      await this.#client
        .json({ ...create, path: temporary, parameters: { overwrite: 'false' }, content: chunks })
        .catch((error: unknown) => {
          const isTaken = error instanceof HdfsRefusal && error.exception === 'FileAlreadyExistsException'
          throw isTaken ? new ConnectionLost(error.message, { cause: error }) : error
        })
    })
  }

  async makeDirectory(path: string): Promise<void> {
    // MKDIRS of a folder that exists may still be refused, for a parent that the user cannot write to.
    if ((await this.stat(path))?.directory) return
    const make = this.#operation('PUT', 'MKDIRS', path, 'make the folder')
    if (!(await retrying(() => this.#client.json<Outcome>(make)))?.boolean) throw refused(make)
  }

  rename(from: string, to: string): Promise<void> {
    return retryingRename(this, from, to, async () => {
      if (await this.#rename(from, to, { renameoptions: 'OVERWRITE' })) return
      // A gateway such as HttpFS ignores that option.
      await renameDisplacing(this, from, to, async (source, target) => {
        if (!(await this.#rename(source, target))) throw refused(this.#renaming(source, target))
      })
    })
  }

  async remove(path: string): Promise<boolean> {
    if (!(await this.stat(path))) return false
    const remove = { ...this.#operation('DELETE', 'DELETE', path, 'remove'), parameters: { recursive: 'true' } }
    const outcome = await retrying(() => this.#client.json<Outcome>(remove))
    if (!outcome?.boolean && (await this.stat(path))) throw refused(remove)
    return true
  }

  /** HDFS has replicated a file, and journalled a rename, before it answers. */
  async sync(): Promise<void> {}

  async close(): Promise<void> {
    this.#client.close()
  }

  async #rename(from: string, to: string, options: Operation['parameters'] = {}): Promise<boolean> {
    const parameters = { destination: posix.resolve('/', to), ...options }
    return (await this.#client.json<Outcome>({ ...this.#renaming(from, to), parameters }))?.boolean ?? true
  }

  #renaming(from: string, to: string): Operation {
    return { method: 'PUT', op: 'RENAME', path: from, purpose: `rename ${this.url(from)} to ${this.url(to)}` }
  }

  async #query<T>(op: string, path: string, action: string): Promise<T> {
    return (await retrying(() => this.#client.json<T>(this.#operation('GET', op, path, action)))) as T
  }

  #operation(method: Operation['method'], op: string, path: string, action: string): Operation {
    return { method, op, path, purpose: `${action} ${this.url(path)}` }
  }
}

function refused({ purpose }: Operation): MetalusError {
  return new MetalusError(`Cannot ${purpose}: HDFS refused, and gave no reason.`)
}
