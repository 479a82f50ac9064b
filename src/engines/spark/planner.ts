import type { Activity } from '../../diagnostics/activity.js'
import { MetalusError } from '../../diagnostics/errors.js'
import { describeTable } from '../../frame/catalog.js'
import { ancestryOf, type Derivation, Frame, inputsOf, type SqlPlan } from '../../frame/frame.js'
import type { Schema } from '../../frame/types.js'
import { type Copies, SharedScans } from '../shared-scans.js'
import { describeInCatalog, fingerprintOf } from './catalog/description.js'
import type { Cluster } from './cluster.js'
import { explainPathError } from './cluster-paths.js'
import { compileDerivation } from './compile.js'
import { columnsOf } from './derive.js'
import { asksForFiles, ExecutorShelf, type HeldRows, isLost } from './executor-shelf.js'
import type { Scanner } from './read/scanner.js'
import { blankRows, type Relation } from './relations.js'
import { isSorted, readStored, writeStored } from './stored.js'

/** The server refuses a plan that is nested too deeply, so a longer chain of steps is computed in stages. */
const LONGEST_CHAIN = 50

/** Turns frames into Spark's plans. */
export class Planner {
  readonly #known = new WeakMap<Frame, Relation>()
  readonly #shared: SharedScans<HeldRows>

  constructor(
    private readonly cluster: Cluster,
    private readonly scanner: Scanner,
  ) {
    const shelf = new ExecutorShelf(cluster.client, (frame, activity, action) =>
      this.runOver(new Map(), frame, activity, action),
    )
    this.#shared = new SharedScans(shelf)
  }

  /** Spark checks one step over stand-ins for its inputs, so the cost does not grow with the plan or its files. */
  async derive(plan: Derivation, activity: Activity): Promise<Frame> {
    const analyse = async (): Promise<Schema> =>
      this.cluster.columnsOf(await compileDerivation(plan, ({ schema }) => blankRows(schema, 0)), activity)
    const frame = new Frame(await columnsOf(plan, analyse), plan)
    this.#shared.noteDerived(frame)
    return frame
  }

  /** A frame that only this engine can run, and that must not be kept, since its real plan may hold a password. */
  transient(rows: Relation, schema: Schema): Frame {
    const frame = new Frame(schema, { kind: 'sql', query: '', tables: [] })
    this.#known.set(frame, rows)
    return frame
  }

  /** Gives `action` the plan of a frame, and again if a file turns out to need a more careful read. */
  run<T>(frame: Frame, activity: Activity, action: (rows: Relation) => Promise<T>): Promise<T> {
    return this.#shared.run(frame, activity, (copies) =>
      this.runOver(copies.size > 0 && asksForFiles(frame) ? new Map() : copies, frame, activity, action),
    )
  }

  private async runOver<T>(
    copies: Copies<HeldRows>,
    frame: Frame,
    activity: Activity,
    action: (rows: Relation) => Promise<T>,
  ): Promise<T> {
    for (;;) {
      try {
        return await action(await this.compile(frame, copies, activity))
      } catch (error) {
        if (copies.size > 0 && isLost(error)) return this.runOver(new Map(), frame, activity, action)
        if (!(await this.scanner.recover(error, activity))) throw explainPathError(error)
      }
    }
  }

  private async compile(frame: Frame, copies: Copies<HeldRows>, activity: Activity): Promise<Relation> {
    const compiled = new Map<Frame, Relation>()
    const lengths = new Map<Frame, number>()
    const rowsOf = (input: Frame): Relation => compiled.get(input) as Relation
    for (const node of ancestryOf(frame)) {
      const known = this.#known.get(node)
      let rows = known ?? (await this.compileStep(node, rowsOf, copies.get(node.plan), activity))
      const length = known ? 0 : 1 + Math.max(0, ...inputsOf(node.plan).map((input) => lengths.get(input) ?? 0))
      if (length > LONGEST_CHAIN) {
        const { cluster } = this
        const stage = await writeStored(cluster, rows, node.schema, cluster.scratchFolder(), activity)
        rows = readStored({ ...stage, sorted: isSorted(node) }, node.schema)
        this.#known.set(node, rows)
      } else lengths.set(node, length)
      compiled.set(node, rows)
    }
    return rowsOf(frame)
  }

  private async compileStep(
    frame: Frame,
    rowsOf: (input: Frame) => Relation,
    copy: HeldRows | undefined,
    activity: Activity,
  ): Promise<Relation> {
    const { plan, schema } = frame
    if (plan.kind === 'scan') {
      // Also where there is a copy, as it checks that the files are unchanged.
      const rows = await this.scanner.relation(plan, schema, activity)
      return copy?.rows ?? rows
    }
    if (plan.kind === 'stored') return readStored(plan, schema)
    if (plan.kind === 'sql') await this.requireUnchanged(plan, activity)
    return compileDerivation(plan, rowsOf)
  }

  private async requireUnchanged({ catalogTable }: SqlPlan, activity: Activity): Promise<void> {
    if (!catalogTable?.fingerprint) return
    const now = await describeInCatalog(this.cluster, catalogTable, activity)
    if (now && (await fingerprintOf(this.cluster, now, activity)) === catalogTable.fingerprint) return
    throw new MetalusError(
      `The table ${describeTable(catalogTable)} has changed or gone since the step that read it.`,
      {
        hint: 'Frames are lazy: read the table again after changing it, or persist the frame first.',
      },
    )
  }
}
