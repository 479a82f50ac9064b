import type { Activity, Logger } from '../../../diagnostics/activity.js'
import { MetalusError } from '../../../diagnostics/errors.js'
import { unlessAborted } from '../../../storage/retry.js'
import type { SparkAddress } from './address.js'
import { Channel } from './channel.js'
import { conditionOf, SessionLostError, SparkError } from './errors.js'
import { type Operation, runOperation } from './operation.js'
import type { Message } from './protocol.js'
import { Session } from './session.js'

export interface ClientOptions {
  readonly address: SparkAddress
  /** What metalus itself relies on. */
  readonly baseSettings: Readonly<Record<string, string>>
  /** The user's, applied afterwards. */
  readonly settings: Readonly<Record<string, string>>
  readonly logger: Logger
  /** Called before a session does any work. */
  onSession?(id: string): Promise<void>
}

/** Talks to one server. Plans hold all that they need, so a lost session is replaced by one with the same settings. */
export class SparkClient {
  /** Spark shows these with each job that starts from now on. */
  tags: readonly string[] = []
  readonly #channel: Channel
  readonly #settings: Map<string, string>
  #session: Promise<Session> | undefined

  constructor(private readonly options: ClientOptions) {
    this.#channel = new Channel(options.address)
    this.#settings = new Map(Object.entries(options.settings))
  }

  async typeOf(relation: Uint8Array, { signal }: Activity): Promise<Message<'Type'>> {
    const request = { schemaOf: { plan: { relation } } }
    const { schema } = await this.#inSession(signal, (session) => session.ask('AnalyzePlan', request, signal))
    return schema?.type ?? {}
  }

  /** The files that a plan reads, as far as Spark knows them. */
  async filesOf(relation: Uint8Array, { signal }: Activity): Promise<readonly string[]> {
    const request = { filesOf: { plan: { relation } } }
    const { files } = await this.#inSession(signal, (session) => session.ask('AnalyzePlan', request, signal))
    return files?.keys ?? []
  }

  /** Returns the numbers that the plan observed, or the id of the rows that it holds. */
  run(plan: Message<'Plan'>, activity: Activity, onBatch?: Operation['onBatch']): Promise<string[]> {
    const operation = { plan, tags: this.tags, onBatch }
    return this.#inSession(activity.signal, (session) => runOperation(session, operation, activity))
  }

  /** Changes a setting for the rest of the run. No value unsets it. */
  async configure(key: string, value: string | undefined, { signal }: Activity): Promise<void> {
    await this.#inSession(signal, async (session) => {
      if (value === undefined) {
        this.#settings.delete(key)
        await session.ask('Config', { change: { unset: { keys: [key] } } }, signal)
      } else await this.#apply(session, key, value, signal)
    })
  }

  /** Ends a session that another process left open, with the jobs that it still runs. */
  releaseSession(id: string): Promise<void> {
    return new Session(this.#channel, id).release()
  }

  async close(): Promise<void> {
    // A session that is still opening has run nothing, and is not worth waiting for.
    const session = await Promise.race([this.#session, undefined]).catch(() => undefined)
    await session?.release()
    this.#channel.close()
  }

  async #inSession<T>(signal: AbortSignal, work: (session: Session) => Promise<T>, mayRetry = true): Promise<T> {
    this.#session ??= this.#open()
    const opening = this.#session
    const forget = (): void => {
      if (this.#session === opening) this.#session = undefined
    }
    opening.catch(forget)
    try {
      return await work(await unlessAborted(signal, opening))
    } catch (error) {
      if (!(error instanceof SessionLostError)) throw error
      forget()
      if (error.started || !mayRetry) throw error
      return this.#inSession(signal, work, false)
    }
  }

  async #open(): Promise<Session> {
    const session = new Session(this.#channel)
    await this.options.onSession?.(session.id)
    await session.open(this.options.baseSettings)
    // Runs share the session, so no single step's interruption stops this.
    const { signal } = new AbortController()
    try {
      for (const [key, value] of this.#settings) await this.#apply(session, key, value, signal)
    } catch (error) {
      await session.release()
      throw error
    }
    return session
  }

  async #apply(session: Session, key: string, value: string, signal: AbortSignal): Promise<void> {
    try {
      await session.set({ [key]: value }, signal)
      this.#settings.set(key, value)
    } catch (error) {
      if (!(error instanceof SparkError)) throw error
      if (!conditionOf(error, 'CANNOT_MODIFY_CONFIG', 'CANNOT_MODIFY_STATIC_CONFIG')) {
        throw new MetalusError(`The setting ${key} was refused. ${error.message}`, { cause: error })
      }
      this.#settings.delete(key)
      this.options.logger.warn(fixedSettingWarning(key))
    }
  }
}

export function fixedSettingWarning(key: string): string {
  return `A running Spark server cannot change ${key}, so it keeps its own value. Set it where the server starts.`
}
