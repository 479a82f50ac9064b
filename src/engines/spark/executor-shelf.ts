import { type Activity, silentActivity } from '../../diagnostics/activity.js'
import { ancestryOf, Frame, type ScanPlan } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { totalSize } from '../../storage/file-manager.js'
import type { Shelf } from '../shared-scans.js'
import type { SparkClient } from './connect/client.js'
import { SparkError } from './connect/errors.js'
import { encode } from './connect/protocol.js'
import { type Relation, relation } from './relations.js'

/** Executors' memory and disks are shared with other users, and their size is not known here. */
const LARGEST_BYTES = 2 ** 32

export interface HeldRows {
  readonly id: string
  readonly rows: Relation
}

type Run = (frame: Frame, activity: Activity, action: (rows: Relation) => Promise<string[]>) => Promise<string[]>

/** Keeps the rows of scans as local checkpoints. These have the scan's tasks and order, so record ids stay the same. */
export class ExecutorShelf implements Shelf<HeldRows> {
  constructor(
    private readonly client: SparkClient,
    private readonly run: Run,
  ) {}

  async put(plan: ScanPlan, schema: Schema, activity: Activity): Promise<HeldRows | undefined> {
    if (totalSize(plan.files) > LARGEST_BYTES) return undefined
    const [id] = await this.run(new Frame(schema, plan), activity, (input) =>
      this.client.run({ command: encode('Command', { hold: { input, onExecutors: true, now: true } }) }, activity),
    )
    return id ? { id, rows: relation({ held: { text: id } }) } : undefined
  }

  async remove({ id }: HeldRows): Promise<void> {
    await this.client.run({ command: encode('Command', { release: { id: { text: id } } }) }, silentActivity())
  }
}

/** Whether held rows have gone with their executor or their session. */
export function isLost(error: unknown): boolean {
  return error instanceof SparkError && /Checkpoint block \S+ not found|No DataFrame with id/.test(error.message)
}

/** Whether some SQL may ask which file a row came from, which held rows no longer know. */
export function asksForFiles(frame: Frame): boolean {
  const withoutInputs = (_: string, value: unknown): unknown => (value instanceof Frame ? undefined : value)
  return ancestryOf(frame).some(
    ({ plan }) => plan.kind !== 'scan' && /input_file_|_metadata/i.test(JSON.stringify(plan, withoutInputs)),
  )
}
