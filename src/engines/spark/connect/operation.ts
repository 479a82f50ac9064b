import { randomUUID } from 'node:crypto'
import type { Activity } from '../../../diagnostics/activity.js'
import { MetalusError } from '../../../diagnostics/errors.js'
import { awaitReconnection, isCallError } from './channel.js'
import type { Message } from './protocol.js'
import type { Session } from './session.js'

const INTERRUPT_ONE_OPERATION = 3
const OPTIONS = [{ reattachable: { on: true } }, { chunked: { on: true } }]

/** An Arrow stream that holds one batch. */
export interface ArrowBatch {
  readonly rows: number
  readonly data: Uint8Array
}

export interface Operation {
  readonly plan: Message<'Plan'>
  readonly tags: readonly string[]
  /** The next batch is not asked for until this has finished. */
  onBatch?(batch: ArrowBatch): void | Promise<void>
}

/** Runs a plan to its end, and returns the numbers that it observed, or the id of the rows that it holds. */
export async function runOperation(session: Session, operation: Operation, activity: Activity): Promise<string[]> {
  const operationId = randomUUID()
  let observed: string[] = []
  let chunks: Uint8Array[] = []
  try {
    for await (const response of responses(session, operationId, operation, activity.signal)) {
      const { batch, progress } = response
      if (progress) reportProgress(progress, activity)
      if (response.observed)
        observed = response.observed.flatMap(({ values = [] }) => values.map((v) => String(v.long ?? '')))
      if (response.held) observed = [response.held.id?.text ?? '']
      if (!batch?.data) continue
      if ((batch.chunk ?? 0) !== chunks.length) throw new MetalusError('Spark sent the parts of a result out of order.')
      chunks.push(batch.data)
      if (chunks.length < (batch.chunks ?? 1)) continue
      await operation.onBatch?.({ rows: batch.rows ?? 0, data: Buffer.concat(chunks) })
      chunks = []
      void session.tell('ReleaseExecute', { operationId, until: { text: response.id } })
    }
    return observed
  } catch (error) {
    if (activity.signal.aborted) await session.tell('Interrupt', { operationId, scope: INTERRUPT_ONE_OPERATION })
    throw error
  } finally {
    void session.tell('ReleaseExecute', { operationId, all: {} })
  }
}

/** Every response, once each. The server ends a stream every two minutes, and a network may end it at any time. */
async function* responses(
  session: Session,
  operationId: string,
  { plan, tags }: Operation,
  signal: AbortSignal,
): AsyncGenerator<Message<'ExecuteResponse'>> {
  const { channel, caller } = session
  let sent = false
  let after: string | undefined
  let failures = 0
  for (;;) {
    const reattaching: boolean = sent
    sent = true
    try {
      const stream = reattaching
        ? channel.stream('ReattachExecute', { ...caller, operationId, after }, signal)
        : channel.stream('ExecutePlan', { ...caller, operationId, plan, tags, options: OPTIONS }, signal)
      for await (const response of stream) {
        after = response.id
        failures = 0
        yield response
        if (response.complete) return
      }
    } catch (error) {
      signal.throwIfAborted()
      const isUnknown = isCallError(error) && error.details.startsWith('[INVALID_HANDLE.OPERATION_NOT_FOUND]')
      // The session is alive and has never heard of the operation, so the request was lost on its way.
      if (isUnknown && reattaching && after === undefined) sent = false
      else {
        await awaitReconnection(error, failures++, signal).catch(async () => {
          signal.throwIfAborted()
          throw await session.explain(error, reattaching || after !== undefined)
        })
      }
    }
  }
}

function reportProgress({ stages = [] }: Message<'Progress'>, activity: Activity): void {
  const tasks = stages.reduce((sum, stage) => sum + (stage.tasks ?? 0), 0)
  const finished = stages.reduce((sum, stage) => sum + (stage.finished ?? 0), 0)
  if (tasks > 0) activity.progress({ done: Math.floor((100 * finished) / tasks), total: 100, unit: 'percent' })
}
