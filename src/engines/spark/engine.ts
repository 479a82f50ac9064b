import type { Activity } from '../../diagnostics/activity.js'
import { UsageError } from '../../diagnostics/errors.js'
import type { Catalog } from '../../frame/catalog.js'
import type {
  Engine,
  EngineSetting,
  JdbcAccess,
  PartFilesRequest,
  ReadRequest,
  RowBatches,
  RowSource,
} from '../../frame/engine.js'
import { type Derivation, Frame, type StoredPlan } from '../../frame/frame.js'
import type { Row, Schema } from '../../frame/types.js'
import { totalSize } from '../../storage/file-manager.js'
import { schemeOf } from '../../storage/storage.js'
import { transferFile } from '../../storage/transfer.js'
import type { EngineOptions } from '../open-engine.js'
import { copyStored, shouldStoreAsOutput } from '../stored-output.js'
import { SparkCatalog } from './catalog/catalog.js'
import { Cluster } from './cluster.js'
import { hasColon, isClusterPath } from './cluster-paths.js'
import { writeFiles } from './file-formats.js'
import { jdbcAccess } from './jdbc.js'
import { LocalRows } from './local-rows.js'
import { Planner } from './planner.js'
import { Scanner } from './read/scanner.js'
import type { Relation } from './relations.js'
import { applySetting } from './settings.js'
import { isSorted, storedPlan, writeStored } from './stored.js'
import { streamRows } from './stream.js'

/** The cluster writes more than this faster than one machine copies it, as the folder may be a network's. */
const LARGEST_COPY_BYTES = 2 ** 30
const THROUGH_HERE = 'pass through this machine, as its own driver talks to the other side.'

export class SparkEngine implements Engine {
  readonly name = 'spark'
  readonly catalog: Catalog
  readonly jdbc: JdbcAccess
  readonly #local: LocalRows
  readonly #scanner: Scanner
  readonly #planner: Planner
  /** Frames that a write may copy, by their first file. A setting may change what a write makes, so it ends them. */
  #outputs = new Set<string | undefined>()

  private constructor(
    private readonly cluster: Cluster,
    private readonly options: EngineOptions,
  ) {
    this.#local = new LocalRows(options)
    this.#scanner = new Scanner(cluster, this.#local)
    this.#planner = new Planner(cluster, this.#scanner)
    this.catalog = new SparkCatalog(cluster, this.#planner, this.#scanner)
    this.jdbc = jdbcAccess(cluster, this.#planner)
  }

  static async open(options: EngineOptions): Promise<SparkEngine> {
    const shared = options.sharedScratchDirectory
    if (shared && !isClusterPath(shared)) {
      throw new UsageError(`Spark cannot keep checkpoints on ${schemeOf(shared)}://.`, {
        hint: "Set the profile's `directory` to a folder on HDFS, on S3, or that every machine has mounted.",
      })
    }
    return new SparkEngine(await Cluster.open(options), options)
  }

  configure(setting: EngineSetting, activity: Activity): Promise<void> {
    if (setting.kind !== 'jobGroup') this.#outputs = new Set()
    return applySetting(this.cluster.client, setting, activity)
  }

  scan(request: ReadRequest, activity: Activity): Promise<Frame> {
    return this.#scanner.scan(request, activity)
  }

  derive(plan: Derivation, activity: Activity): Promise<Frame> {
    return this.#planner.derive(plan, activity)
  }

  async count(frame: Frame, activity: Activity): Promise<number> {
    if (frame.plan.kind === 'stored') return frame.plan.rows
    return this.#planner.run(frame, activity, (rows) => this.cluster.count(rows, activity))
  }

  collect(frame: Frame, activity: Activity): Promise<Row[]> {
    return this.#planner.run(frame, activity, (rows) => this.cluster.collect(rows, frame.schema, activity))
  }

  async stream(frame: Frame, activity: Activity): Promise<RowSource> {
    const source = await this.#planner.run(frame, activity, (rows) =>
      streamRows(this.cluster.client, rows, frame.schema, this.options.scratchDirectory, activity),
    )
    activity.logger.info(`The rows from Spark ${THROUGH_HERE}`)
    return source
  }

  async writeParts(frame: Frame, request: PartFilesRequest, activity: Activity): Promise<number> {
    const { cluster } = this
    const isOutput = frame.plan.kind === 'stored' && this.#outputs.has(frame.plan.files[0]?.path)
    const copied = isOutput ? await copyStored(frame, request) : undefined
    if (copied !== undefined) return copied
    const isDirect = isClusterPath(request.directory) && !hasColon(request.directory)
    const directory = isDirect ? request.directory : cluster.scratchFolder()
    const { rows, files } = await this.#planner.run(frame, activity, (input) =>
      writeFiles(cluster, input, frame.schema, { ...request, directory }, activity),
    )
    if (isDirect) return rows
    activity.logger.info(`The files from Spark ${THROUGH_HERE}`)
    const { manager, path } = await cluster.storage.locate(directory)
    for (const file of files) {
      const target = await cluster.storage.locate(request.directory + file.path.slice(path.length))
      await transferFile({ manager, path: file.path }, target, activity)
    }
    await manager.remove(path)
    return rows
  }

  async store(frame: Frame, directory: string, activity: Activity): Promise<Frame> {
    const { schema } = frame
    const asOutput = !schemeOf(directory) && shouldStoreAsOutput(frame)
    const plan = await this.#planner.run(frame, activity, (rows) =>
      asOutput
        ? this.storeAsOutput(rows, schema, directory, activity)
        : writeStored(this.cluster, rows, schema, directory, activity),
    )
    return new Frame(schema, isSorted(frame) ? { ...plan, sorted: true } : plan)
  }

  private async storeAsOutput(
    rows: Relation,
    schema: Schema,
    directory: string,
    activity: Activity,
  ): Promise<StoredPlan> {
    const outputs = this.#outputs
    const write = { directory, prefix: 'part-', format: 'parquet', options: {}, partitionBy: [] }
    const plan = storedPlan(directory, await writeFiles(this.cluster, rows, schema, write, activity))
    if (totalSize(plan.files) <= LARGEST_COPY_BYTES) outputs.add(plan.files[0]?.path)
    return { ...plan, names: schema.map(({ name }) => name) }
  }

  ingest(schema: Schema, batches: RowBatches, directory: string, activity: Activity): Promise<Frame> {
    if (Symbol.asyncIterator in batches) activity.logger.info(`The rows for Spark ${THROUGH_HERE}`)
    return this.#local.store(directory, activity, (engine, folder) => engine.ingest(schema, batches, folder, activity))
  }

  async close(): Promise<void> {
    await Promise.all([this.cluster.close(), this.#local.close()])
  }
}
