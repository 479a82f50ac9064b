import { silentActivity } from '../../diagnostics/activity.js'
import { digest } from '../../diagnostics/digest.js'
import { nearest } from '../../diagnostics/suggestions.js'
import { type Catalog, describeTable } from '../../frame/catalog.js'
import { columnIndex, requireDistinctNames } from '../../frame/columns.js'
import type { Engine, EngineName, ReadRequest } from '../../frame/engine.js'
import { type Derivation, Frame, inputsOf, type SqlPlan, withoutRows } from '../../frame/frame.js'
import type { Field, Schema } from '../../frame/types.js'
import type { Mapper } from '../../mapping/mapper.js'
import type { RunInputs } from '../../runtime/run-inputs.js'
import { deriveSchema } from '../../sql/derive-schema.js'
import type { ProjectTables, StepContext } from '../../steps/context.js'
import { isViewKey, UnknownTableError, viewNames } from '../../steps/data/find-table.js'
import type { Frames } from '../../steps/frames.js'
import { NotKnown } from '../../steps/not-known.js'
import type { StepRegistry } from '../../steps/registry.js'
import type { Facts } from './facts.js'
import { type Sources, sourceFrame } from './sources.js'

/** Stands for a table with unknown columns, so that the rest of a query is still checked. */
export const UNKNOWN_TABLE: Frame = withoutRows([])

/** All that stays the same through a rehearsal. */
export interface Cast {
  readonly inputs: RunInputs
  readonly registry: StepRegistry
  /** Whether a global without a value will stay so. */
  readonly isFinal: boolean
  readonly root: string
  readonly engine: EngineName
  readonly sources: Sources
  readonly tables?: ProjectTables
}

/** What a step did with its stand-ins. */
export class Trace {
  readonly read: Frame[] = []
  readonly written: { readonly location: string; readonly frame: Frame }[] = []
  /** Whether a value of unknown type stood in for one. */
  guessed = false
}

/** An object whose other members only a run has. */
function partly<T extends object>(members: Partial<T>): T {
  return new Proxy(members as T, {
    get(target, name): unknown {
      // `await` asks every value for this.
      if (name in target || name === 'then') return Reflect.get(target, name)
      throw new NotKnown()
    },
  })
}

/** The columns as they come back from a write: without aliases, and with the partition columns last. */
function asStored(schema: Schema, partitionBy: readonly string[] = []): Schema {
  const last = partitionBy.map((name) => schema[columnIndex(schema, name)] as Field)
  return [...schema.filter((field) => !last.includes(field)), ...last].map(({ name, type }) => ({ name, type }))
}

async function schemaOfQuery({ query, tables, parameters }: SqlPlan): Promise<Schema> {
  const { analyzeQuery } = await import('../../sql/index.js')
  const known = tables.filter(({ frame }) => frame !== UNKNOWN_TABLE)
  const schemaOf = (table: string): Schema | undefined =>
    known.find(({ name }) => name.toLowerCase() === table.toLowerCase())?.frame.schema
  const { schema, refusals } = analyzeQuery(query, { schemaOf, parameters })
  if (refusals[0]) throw refusals[0]
  if (!schema) throw new NotKnown()
  return schema
}

async function derive(plan: Derivation, trace: Trace): Promise<Frame> {
  const inputs = inputsOf(plan)
  trace.read.push(...inputs)
  if (plan.kind === 'sql' && plan.dialect) throw new NotKnown()
  const isPartial = plan.kind === 'sql' && inputs.includes(UNKNOWN_TABLE)
  return new Frame(await (isPartial ? schemaOfQuery(plan) : deriveSchema(plan)), plan)
}

/** Whether writing one path may change what the other gives. */
function overlap(written: string, read: string): boolean {
  const start = read.replace(/[*?[{].*/s, '')
  return `${written}/`.startsWith(start === read ? `${read}/` : start) || start.startsWith(`${written}/`)
}

/** The file, as the run finds it, whose bytes a path holds by now: itself, or the one that it is a copy of. */
export function originalOf(path: string, facts: Facts): string | undefined {
  if (!facts.knows('file', path)) return undefined
  const known = facts.get('file', path)
  if (typeof known === 'string') return known
  return facts.names('file').some((written) => overlap(written, path)) ? undefined : path
}

async function read(request: ReadRequest, facts: Facts, sources: Sources): Promise<Frame> {
  const { paths, format, schema } = request
  const location = paths.join(', ')
  const originals = paths.flatMap((path) => originalOf(path, facts) ?? [])
  const columns =
    originals.length < paths.length ? undefined : await sources.columnsOf({ ...request, paths: originals })
  if (columns) return sourceFrame({ ...columns, location })
  if (schema) {
    const open = !paths.every((path) => /\.(csv|tsv|txt|jsonl?|ndjson)(\.gz)?$/i.test(path))
    return sourceFrame({ schema, typed: true, open, location })
  }
  const written = format.toLowerCase() === 'parquet' ? facts.get('file', location) : undefined
  if (!Array.isArray(written)) throw new NotKnown()
  return sourceFrame({ schema: written, typed: false, location })
}

/** Notes that a path will hold other files, or without a path that any may. */
export function forgetPath(facts: Facts, path: string | undefined): void {
  if (path !== undefined) for (const other of facts.names('file')) if (overlap(other, path)) facts.forget('file', other)
  facts.forget('file', path)
}

function standInCatalog({ root, engine, sources, tables }: Cast, facts: Facts, trace: Trace): Catalog {
  return partly<Catalog>({
    async read(table): Promise<Frame> {
      const location = describeTable(table)
      if (!facts.knows('table', location)) return UNKNOWN_TABLE
      const written = facts.get('table', location) as Schema | undefined
      if (written) return sourceFrame({ schema: written, typed: false, location })
      const { Warehouse } = await import('../../engines/warehouse/warehouse.js')
      const warehouse = new Warehouse(root, sources.storage, () => Promise.reject(new NotKnown()))
      if (engine !== 'duckdb') return UNKNOWN_TABLE
      const schema = await warehouse.columnsOf(table)
      if (schema) return sourceFrame({ schema, typed: true, location })
      // Another run may yet create the table, so only a likely misspelling is worth a word.
      const names = [...viewNames(facts.names('shared')), ...(tables?.names() ?? [])].filter(
        (name) => name !== table.name,
      )
      const isSlip = nearest(table.name, names) && !(await warehouse.tables(table.database)).includes(table.name)
      if (isSlip) throw new UnknownTableError(table.name, names)
      return UNKNOWN_TABLE
    },
    async write(frame, table, { mode, partitionBy }): Promise<undefined> {
      const location = describeTable(table)
      trace.written.push({ location, frame })
      if (mode === 'overwrite') facts.set('table', location, asStored(frame.schema, partitionBy))
      else facts.forget('table', location)
    },
  })
}

/** A context whose frames have columns and no rows. Whatever would move data throws `NotKnown`. */
export function standInContext(name: string, cast: Cast, mapper: Mapper, facts: Facts, trace: Trace): StepContext {
  const { root, sources, tables } = cast
  const resolvePath = (path: string): string => sources.storage.resolve(path, mapper.origins.get(path)?.typedIn ?? root)
  const frames = partly<Frames>({
    read: (request) => read({ ...request, paths: request.paths.map(resolvePath) }, facts, sources),
    derive: (plan) => derive(plan, trace),
    fromRows: async (schema) => sourceFrame({ schema, typed: true }),
    store: async (frame) => frame,
    async write(frame, path, { format, saveMode, partitionBy }): Promise<undefined> {
      const location = resolvePath(path)
      requireDistinctNames(frame.schema)
      const schema = asStored(frame.schema, partitionBy)
      trace.written.push({ location, frame })
      forgetPath(facts, location)
      if (saveMode === 'overwrite' && format.toLowerCase() === 'parquet') facts.set('file', location, schema)
    },
  })
  const ignore = (): void => {}
  return partly<StepContext>({
    ...silentActivity(),
    frames,
    resolvePath,
    // Enough to make the default file manager, which then reaches nothing.
    storage: partly<StepContext['storage']>({}),
    project: partly<StepContext['project']>({ root }),
    projectTables: tables,
    get write(): StepContext['write'] {
      return partly<StepContext['write']>({ id: digest(name, 24) })
    },
    message: ignore,
    metric: ignore,
    scratchPath: () => sources.scratchPath(),
    engine: async () => partly<Engine>({ derive: frames.derive }),
    catalog: async () => standInCatalog(cast, facts, trace),
    global(global): unknown {
      const value = mapper.map(`!${global}`)
      trace.guessed ||= value === undefined
      // If a later command line gives it, it is text.
      return value ?? ''
    },
    shared: {
      get: (key) =>
        isViewKey(key) && !facts.knows('shared', key) ? UNKNOWN_TABLE : (facts.get('shared', key) ?? undefined),
      set: (key, value) => facts.set('shared', key, value ?? null),
      keys: () => facts.names('shared'),
    },
  })
}
