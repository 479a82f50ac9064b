import type { Activity } from '../diagnostics/activity.js'
import { messageOf } from '../diagnostics/errors.js'
import { type Frame, inputsOf, type Plan, type ScanPlan } from '../frame/frame.js'
import type { Schema } from '../frame/types.js'
import { totalSize } from '../storage/file-manager.js'
import { unlessAborted } from '../storage/retry.js'

/** Less text than this is read again in no time. */
const SMALLEST_BYTES = 2 ** 24
/** Making a copy costs about as much as two reads. */
const FEWEST_READERS = 3

/** Where an engine puts the rows of a scan for a while. */
export interface Shelf<Copy> {
  /** Undefined if there is no room. */
  put(plan: ScanPlan, schema: Schema, activity: Activity): Promise<Copy | undefined>
  remove(copy: Copy): Promise<void>
}

export type Copies<Copy> = ReadonlyMap<Plan, Copy>

interface Sharing<Copy> {
  readonly plan: ScanPlan
  readonly schema: Schema
  /** Frames over the scan that have not run, and that no other frame is made from. */
  readonly waiting: Set<Frame>
  running: number
  copy?: Promise<Copy | undefined>
}

/** Parses a large text file once for all the lazy frames that are about to read it. Only speed depends on it. */
export class SharedScans<Copy> {
  readonly #sharings = new WeakMap<Frame, readonly Sharing<Copy>[]>()

  constructor(private readonly shelf: Shelf<Copy>) {}

  noteDerived(frame: Frame): void {
    const inputs = inputsOf(frame.plan)
    const sharings = [...new Set(inputs.flatMap((input) => this.sharingsOf(input)))]
    // A limit may need only the first rows.
    if (frame.plan.kind === 'limit' || sharings.length === 0) return
    this.#sharings.set(frame, sharings)
    for (const { waiting } of sharings) {
      for (const input of inputs) waiting.delete(input)
      waiting.add(frame)
    }
  }

  /** Runs a frame. `work` gets the copies that it may read in place of their scans. */
  async run<Result>(
    frame: Frame,
    activity: Activity,
    work: (copies: Copies<Copy>) => Promise<Result>,
  ): Promise<Result> {
    const sharings = this.sharingsOf(frame)
    for (const sharing of sharings) {
      sharing.running++
      sharing.waiting.delete(frame)
      if (sharing.waiting.size + 1 >= FEWEST_READERS) sharing.copy ??= this.copyOf(sharing, activity)
    }
    try {
      const copies = new Map<Plan, Copy>()
      for (const { plan, copy } of sharings) {
        const made = copy && (await unlessAborted(activity.signal, copy))
        if (made !== undefined) copies.set(plan, made)
      }
      return await work(copies)
    } finally {
      await Promise.all(sharings.map((sharing) => this.leave(sharing)))
    }
  }

  private sharingsOf(frame: Frame): readonly Sharing<Copy>[] {
    const { plan, schema } = frame
    const isLargeText = plan.kind === 'scan' && plan.format !== 'parquet' && totalSize(plan.files) >= SMALLEST_BYTES
    // A filter on a partition column leaves most files unread.
    if (isLargeText && plan.partitionColumns.length === 0 && !this.#sharings.has(frame))
      this.#sharings.set(frame, [{ plan, schema, waiting: new Set(), running: 0 }])
    return this.#sharings.get(frame) ?? []
  }

  /** After a failure each frame reads the files itself, and so meets any fault in them as its own. */
  private copyOf({ plan, schema }: Sharing<Copy>, activity: Activity): Promise<Copy | undefined> {
    activity.logger.debug(`Several frames read ${plan.files[0]?.path}, so its rows are kept for them.`)
    return this.shelf.put(plan, schema, activity).catch((error: unknown) => {
      activity.logger.debug(`The rows of ${plan.files[0]?.path} were not kept. ${messageOf(error)}`)
      return undefined
    })
  }

  private async leave(sharing: Sharing<Copy>): Promise<void> {
    if (--sharing.running > 0 || sharing.waiting.size > 0) return
    const { copy } = sharing
    sharing.copy = undefined
    const made = await copy
    // What is left goes when the engine closes.
    if (made !== undefined) await this.shelf.remove(made).catch(() => {})
  }
}
