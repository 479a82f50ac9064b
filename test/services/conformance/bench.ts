// One engine with a project folder and a step context, in this process.
import { randomBytes } from 'node:crypto'
import { onTestFinished } from 'vitest'
import { silentActivity } from '../../../src/diagnostics/activity.js'
import { Resources } from '../../../src/runtime/resources.js'
import { Checkpoints } from '../../../src/state/checkpoints.js'
import { builtInSteps } from '../../../src/steps/built-in.js'
import { bindFrames } from '../../../src/steps/frames.js'
import { StepRegistry } from '../../../src/steps/registry.js'
import { Project } from '../../rig.js'

const registry = new StepRegistry(builtInSteps)

export const REMOTE = process.env.METALUS_TEST_SPARK_REMOTE

export function uniqueName(stem) {
  return `${stem}_${randomBytes(5).toString('hex')}`
}

/** A schema from `{ name: type }`, where a scalar type may be just its kind. */
export function fields(types) {
  return Object.entries(types).map(([name, type]) => ({ name, type: typeof type === 'string' ? { kind: type } : type }))
}

/** The identity of a write. Given an earlier one, it is that step's next try: a resume, or with `restart` a restart. */
export function identity(earlier = undefined, { restart = false } = {}) {
  const notes = earlier?.notes ?? new Map()
  return {
    id: earlier?.id ?? randomBytes(12).toString('hex'),
    attempt: earlier && !restart ? earlier.attempt : randomBytes(4).toString('hex'),
    repeated: earlier !== undefined,
    mayRepeatAppend: false,
    notes,
    recall: (name) => notes.get(name),
    remember: async (name, note) => void notes.set(name, note),
  }
}

export class Bench extends Project {
  /** Every message but the debug ones, after its level. */
  readonly said: string[] = []
  readonly debugged: string[] = []
  /** A database of this bench alone, dropped when the test ends. */
  readonly database = uniqueName('db')
  readonly resources: Resources
  readonly #shared = new Map()
  #usedCatalog = false

  constructor(
    readonly engineName,
    {
      files = {},
      settings = {},
      remote = REMOTE,
      directory = undefined,
      signal = undefined,
      memoryLimit = undefined,
    } = {},
  ) {
    super(files)
    const keep = (level) => (message) => this.said.push(`${level}: ${message}`)
    const debug = (message) => this.debugged.push(message)
    const logger = { debug, info: keep('info'), warn: keep('warn'), error: keep('error') }
    this.activity = { ...silentActivity(signal), logger }
    this.checkpoints = directory ? `${directory}/checkpoints/run` : this.path('checkpoints')
    const profile = { engine: engineName, remote, directory }
    this.resources = new Resources({ root: this.dir, settings }, profile, { memoryLimit }, this.path('scratch'), logger)
    onTestFinished(async () => {
      if (this.#usedCatalog) await (await this.resources.catalog()).dropDatabase(this.database, silentActivity())
      await this.resources.close()
    })
  }

  /** What a step gets. Each is that of another step, unless it is given an identity. */
  context(write = identity()) {
    const { resources } = this
    const shared = this.#shared
    const context = {
      ...this.activity,
      project: { root: this.dir, stateDirectory: this.path('.metalus'), runId: 'run', profile: 'default' },
      storage: resources.storage,
      write,
      shared: {
        get: (key) => shared.get(key),
        set: (key, value) => shared.set(key, value),
        keys: () => [...shared.keys()],
      },
      resolvePath: (path) => resources.storage.resolve(path, this.dir),
      engine: () => resources.engine(),
      catalog: () => {
        this.#usedCatalog = true
        return resources.catalog()
      },
      scratchPath: () => resources.scratchPath(),
      onRunEnd: (release) => resources.onClose(release),
      ...Object.fromEntries(['global', 'credential', 'wrote', 'metric', 'keepSecret'].map((name) => [name, () => {}])),
    }
    return { ...context, frames: bindFrames(context, new Checkpoints(resources.storage, this.checkpoints)) }
  }

  get frames() {
    return this.context().frames
  }

  /** Calls a built-in step with plain arguments. */
  async step(name, args = {}, write = undefined) {
    const { params, run } = registry.find(name)
    const converted = Object.entries(params).map(([key, param]) => [key, param.convert(args[key], [key])])
    return run(Object.fromEntries(converted), this.context(write))
  }

  table(types, rows) {
    return this.frames.fromRows(fields(types), [rows])
  }

  load(path, format, options = {}, types = undefined) {
    return this.frames.read({ paths: [path], format, options, schema: types && fields(types) })
  }

  sql(query, frames = {}, parameters = undefined) {
    const tables = Object.entries(frames).map(([name, frame]) => ({ name, frame }))
    return this.frames.derive({ kind: 'sql', query, tables, parameters })
  }
}
