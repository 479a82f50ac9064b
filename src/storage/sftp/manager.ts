import { userInfo } from 'node:os'
import { posix } from 'node:path'
import type { Readable } from 'node:stream'
import type { FileEntryWithStats, Stats } from 'ssh2'
import { MetalusError, messageOf } from '../../diagnostics/errors.js'
import { parseAuthority, stallSetting } from '../authority.js'
import { byName, type FileEntry, type FileManager } from '../file-manager.js'
import { pullStream } from '../pull-stream.js'
import { renameDisplacing, retryingRename } from '../rename.js'
import { retrying } from '../retry.js'
import type { Origin } from '../schemes.js'
import { writeWhole } from '../write-whole.js'
import type { SftpOptions } from './options.js'
import { type RemoteFile, readAhead, writeBehind } from './pipelining.js'
import { type Request, SftpSession, statusOf } from './session.js'

const END_OF_FILE = 1
const NO_SUCH_FILE = 2
const UNSUPPORTED = 8
const MOST_REQUESTS = 128

/** In a URL, `/~/` starts a path in the folder that the user logs in to. */
function onServer(path: string): string {
  return path.replace(/^\/~(\/+|$)/, '') || '.'
}

function entryOf(path: string, stats: Stats): FileEntry {
  const { size = -1, mtime = 0 } = stats
  return { path, name: posix.basename(path), directory: stats.isDirectory(), size, modifiedMs: mtime * 1000 }
}

function hasStatus(error: unknown, status: number): boolean {
  return error instanceof MetalusError && statusOf(error.cause) === status
}

/** ssh2 throws at once where the server has not announced an extension. */
function extension(send: Request<void>): Request<void> {
  return (sftp, answer) => {
    try {
      send(sftp, answer)
    } catch (error) {
      answer(Object.assign(error as Error, { code: UNSUPPORTED }))
    }
  }
}

/** Connects on first use, and again after a connection is lost or closed. */
export class SftpFileManager implements FileManager {
  readonly description: string
  readonly #options: SftpOptions
  readonly #username: string
  readonly #origin: string
  #session: SftpSession | undefined

  constructor(options: SftpOptions) {
    const { host, port } = options
    this.#options = options
    this.#username = options.username || userInfo().username
    const address = (host.includes(':') ? `[${host}]` : host) + (port === 22 ? '' : `:${port}`)
    this.#origin = `sftp://${encodeURIComponent(this.#username)}@${address}`
    this.description = this.#origin
  }

  url(path: string): string {
    return this.#origin + (path.startsWith('/') ? path : `/~/${path}`)
  }

  /** Logs in now, so that a refusal is known before any work. */
  connect(): Promise<void> {
    return retrying(() => this.#connected().request((_, answer) => answer(undefined)))
  }

  stat(path: string): Promise<FileEntry | undefined> {
    return retrying(async () => {
      const stats = await this.#examine(path, 'stat')
      return stats && entryOf(path, stats)
    })
  }

  async list(path: string): Promise<FileEntry[]> {
    const entries: FileEntry[] = []
    for (const [child, stats] of await retrying(() => this.#children(path))) {
      const entry = stats.isSymbolicLink() || !stats.mode ? await this.stat(child) : entryOf(child, stats)
      if (entry) entries.push(entry)
    }
    return entries.sort(byName)
  }

  async read(path: string): Promise<Readable> {
    const file = await retrying(() => this.#open(path, 'r'))
    const next = readAhead(file)
    return pullStream(
      () => this.#explaining('read', path, next()),
      () => void this.#release(file).catch(() => {}),
    )
  }

  write(path: string, content: AsyncIterable<Uint8Array>): Promise<void> {
    return writeWhole(this, path, content, async (temporary, chunks) => {
      const file = await this.#create(temporary, path)
      try {
        await this.#explaining('write', path, writeBehind(file, chunks))
        const flush = file.session.request(extension((sftp, answer) => sftp.ext_openssh_fsync(file.handle, answer)))
        await this.#explaining('write', path, flush).catch((error: unknown) => {
          if (!hasStatus(error, UNSUPPORTED)) throw error
        })
      } catch (error) {
        await this.#release(file).catch(() => {})
        throw error
      }
      await this.#explaining('write', path, this.#release(file))
    })
  }

  async makeDirectory(path: string): Promise<void> {
    const parent = posix.dirname(path)
    if (parent === path || (await this.stat(path))?.directory) return
    await this.makeDirectory(parent)
    try {
      await retrying(() => this.#ask('make the folder', path, (sftp, answer) => sftp.mkdir(onServer(path), answer)))
    } catch (error) {
      // Another writer may have made it meanwhile.
      if (!(await this.stat(path))?.directory) throw error
    }
  }

  rename(from: string, to: string): Promise<void> {
    return retryingRename(this, from, to, async () => {
      const replace = extension((sftp, answer) => sftp.ext_openssh_rename(onServer(from), onServer(to), answer))
      try {
        await this.#ask(`rename ${this.url(from)} to`, to, replace)
      } catch (error) {
        if (!hasStatus(error, UNSUPPORTED)) throw error
        await renameDisplacing(this, from, to, (source, target) =>
          this.#ask(`rename ${this.url(source)} to`, target, (sftp, answer) =>
            sftp.rename(onServer(source), onServer(target), answer),
          ),
        )
      }
    })
  }

  async remove(path: string): Promise<boolean> {
    let found = false
    await retrying(async () => {
      const stats = await this.#examine(path, 'lstat')
      found ||= stats !== undefined
      if (stats) await this.#removeTree(path, stats)
    })
    return found
  }

  /** A file is flushed as it is written, where the server can. SFTP has no way to flush a folder. */
  async sync(): Promise<void> {}

  async close(): Promise<void> {
    await this.#session?.close()
  }

  /** A link is removed, and never followed. */
  async #removeTree(path: string, stats: Stats): Promise<void> {
    const isFolder = stats.isDirectory()
    for (const child of isFolder ? await this.#children(path) : []) await this.#removeTree(...child)
    await this.#ask('remove', path, (sftp, answer) => sftp[isFolder ? 'rmdir' : 'unlink'](onServer(path), answer))
  }

  async #children(path: string): Promise<[string, Stats][]> {
    const session = this.#connected()
    const listing = async (): Promise<FileEntryWithStats[]> => {
      const handle = await session.request<Buffer>((sftp, answer) => sftp.opendir(onServer(path), answer))
      const pages: FileEntryWithStats[][] = []
      try {
        // A page at a time, so that a long listing is not taken for a stall.
        for (;;) pages.push(await session.request<FileEntryWithStats[]>((sftp, answer) => sftp.readdir(handle, answer)))
      } catch (error) {
        await this.#release({ session, handle })
        if (statusOf(error) !== END_OF_FILE) throw error
      }
      return pages.flat()
    }
    return (await this.#explaining('list', path, listing())).map(({ filename, attrs }) => {
      if (filename.includes('/'))
        throw new MetalusError(`The listing of ${this.url(path)} holds "${filename}", which is no file name.`)
      return [`${path.replace(/\/+$/, '')}/${filename}`, attrs]
    })
  }

  #examine(path: string, how: 'stat' | 'lstat'): Promise<Stats | undefined> {
    return this.#ask<Stats>('look at', path, (sftp, answer) => sftp[how](onServer(path), answer)).catch(
      (error: unknown) => (hasStatus(error, NO_SUCH_FILE) ? undefined : Promise.reject(error)),
    )
  }

  /** Exclusive where the server agrees, so that a lost connection's late request cannot empty the next attempt's file. */
  #create(path: string, shown: string): Promise<RemoteFile> {
    return this.#open(path, 'wx', shown).catch((error: unknown) => {
      if (!(error instanceof MetalusError) || statusOf(error.cause) === undefined) throw error
      return this.#open(path, 'w', shown)
    })
  }

  async #open(path: string, mode: 'r' | 'w' | 'wx', shown: string = path): Promise<RemoteFile> {
    const session = this.#connected()
    const opening = session.request<Buffer>((sftp, answer) => sftp.open(onServer(path), mode, answer))
    const handle = await this.#explaining(mode === 'r' ? 'read' : 'write', shown, opening)
    return { session, handle, mostRequests: this.#options.bulkRequests ?? MOST_REQUESTS }
  }

  #release({ session, handle }: Pick<RemoteFile, 'session' | 'handle'>): Promise<void> {
    return session.request((sftp, answer) => sftp.close(handle, answer))
  }

  #ask<T = void>(action: string, path: string, send: Request<T>): Promise<T> {
    return this.#explaining(action, path, this.#connected().request(send))
  }

  async #explaining<T>(action: string, path: string, work: Promise<T>): Promise<T> {
    try {
      return await work
    } catch (cause) {
      if (statusOf(cause) === undefined) throw cause
      throw new MetalusError(`Cannot ${action} ${this.url(path)}: ${messageOf(cause).replace(/\.$/, '')}.`, { cause })
    }
  }

  #connected(): SftpSession {
    if (!this.#session || this.#session.isOver) this.#session = new SftpSession(this.#options, this.#username)
    return this.#session
  }
}

/** The manager of an `sftp://` URL. What the URL cannot say comes from the `fs.sftp.*` settings. */
export function openSftp(origin: Origin): FileManager {
  const { user, password, host, port = 22 } = parseAuthority(origin)
  return new SftpFileManager({
    host: host.replace(/^\[|\]$/g, ''),
    port,
    username: user,
    password: password ?? origin.setting('fs.sftp.password'),
    privateKey: origin.setting('fs.sftp.keyfile'),
    passphrase: origin.setting('fs.sftp.passphrase'),
    strictHostChecking: !/^(false|no)$/i.test(origin.setting('fs.sftp.strictHostChecking') ?? ''),
    knownHosts: origin.setting('fs.sftp.knownHosts'),
    timeoutMs: stallSetting(origin, 'fs.sftp.timeout'),
    stateDirectory: origin.stateDirectory,
  })
}
