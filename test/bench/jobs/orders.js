import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { variable as sparkVariable, start as startSpark } from '../../services/servers/spark.js'
import { atMost, compare, fasterBy, measure } from '../compare.js'
import {
  cachedFile,
  checksum,
  dbtProject,
  folderWith,
  fromTemplate,
  here,
  metalus,
  node,
  ordersFile,
  peer,
  query,
  remove,
} from '../workspace.js'

const TABLES = Object.entries(JSON.parse(readFileSync(here('peers/orders-tables.json'), 'utf8')))
const LARGE = 5_000_000
const WARM_UP_ROUNDS = 2

const csv = (file) => `read_csv('${file}', header = true, all_varchar = true)`

/** A contender that leaves the four tables in its folder's out/. */
function writer(cwd, command, suffix = '/*.parquet') {
  return {
    cwd,
    command,
    before() {
      remove(cwd, 'out', '.metalus', 'sandbox', 'bench.duckdb')
      mkdirSync(join(cwd, 'out'))
    },
    async output() {
      const sums = []
      for (const [name, columns] of TABLES) sums.push(await checksum(`'${cwd}/out/${name}${suffix}'`, columns))
      return sums
    },
  }
}

function ours(name, file, ...flags) {
  const folder = fromTemplate(name, 'orders')
  const application = JSON.parse(readFileSync(join(folder, 'application.json'), 'utf8'))
  const profiles = { cached: { directory: 'sandbox' }, lazy: { cache: false } }
  writeFileSync(
    join(folder, 'application.json'),
    JSON.stringify({ ...application, defaultProfile: 'cached', profiles }),
  )
  return writer(folder, metalus('run', '--input', file, ...flags))
}

function plainDuckDb(name, source, first = '') {
  const copies = TABLES.map(
    ([table, columns]) => `COPY (SELECT DISTINCT ${columns} FROM ${source}) TO 'out/${table}.parquet'`,
  )
  return writer(
    folderWith(name),
    node(here('peers/duckdb.js'), `SET preserve_insertion_order = false; ${first} ${copies.join('; ')}`),
    '.parquet',
  )
}

function dbt(file) {
  const models = TABLES.map(([name, columns]) => [
    `models/${name}.sql`,
    `{{ config(materialized='external', location='out/${name}.parquet') }} select distinct ${columns} from ${csv(file)}`,
  ])
  return writer(dbtProject('orders-dbt', Object.fromEntries(models)), [peer('dbt'), 'run'], '.parquet')
}

function pyspark(file, where = 'local[2]') {
  const folder = folderWith('orders-pyspark')
  return writer(folder, [peer('pyspark', 'python'), here('peers/orders_spark.py'), where, file, join(folder, 'out')])
}

export async function orders(rounds) {
  const file = await ordersFile(LARGE)
  const contenders = {
    metalus: ours('orders', file),
    'metalus, cache: false': ours('orders-lazy', file, '--profile', 'lazy'),
    'DuckDB, four scans': plainDuckDb('orders-scans', csv(file)),
    'DuckDB, one table in memory': plainDuckDb('orders-table', 'orders', `CREATE TABLE orders AS FROM ${csv(file)};`),
    'dbt-duckdb': dbt(file),
    'PySpark local[2]': pyspark(file),
  }
  const [cached, lazy, scans, table, dbtTime, spark] = Object.values(
    await compare('Orders plan, 5 million rows', contenders, rounds),
  )
  const fastest = scans.seconds < table.seconds ? scans : table
  atMost(1.3, 'With checkpoints, beside the faster DuckDB script', cached, fastest)
  atMost(1.1, 'With cache: false, beside the same', lazy, fastest)
  fasterBy(2, 'With checkpoints, beside PySpark', cached, spark)
  fasterBy(1, 'With checkpoints, beside dbt-duckdb', cached, dbtTime)
}

export async function small(rounds) {
  const file = await ordersFile(2000)
  const contenders = {
    metalus: ours('orders', file),
    'Node and DuckDB, select 1': { command: node(here('peers/duckdb.js'), 'select 1') },
    'dbt-duckdb': dbt(file),
    'PySpark local[2]': pyspark(file),
  }
  const [own, floor, dbtTime, spark] = Object.values(await compare('Orders plan, 2,000 rows', contenders, rounds))
  atMost(3, 'Beside select 1', own, floor)
  fasterBy(5, 'Beside dbt-duckdb', own, dbtTime)
  fasterBy(10, 'Beside PySpark', own, spark)
}

export async function spark(rounds) {
  const file = await ordersFile(1_000_000)
  const server = await startSpark({
    master: 'local[2]',
    settings: { 'spark.driver.memory': '6g', 'spark.driver.extraJavaOptions': '' },
  })
  try {
    const remote = server.env[sparkVariable]
    const flags = ['--engine', 'spark', '--remote', remote]
    const contenders = {
      metalus: ours('orders', file, ...flags),
      'metalus, cache: false': ours('orders-lazy', file, ...flags, '--profile', 'lazy'),
      'PySpark client': pyspark(file, remote),
    }
    // A new JVM would slow whoever goes first.
    for (const contender of Array(WARM_UP_ROUNDS).fill(Object.values(contenders)).flat()) {
      contender.before()
      measure(contender)
    }
    const [cached, lazy, client] = Object.values(
      await compare('Orders plan on one Spark Connect server, 1 million rows', contenders, rounds),
    )
    atMost(1.15, 'With checkpoints, beside PySpark', cached, client)
    atMost(1.15, 'With cache: false, beside PySpark', lazy, client)
  } finally {
    await server.stop()
  }
}

export async function bronze(rounds) {
  const file = await ordersFile(LARGE)
  const steps = [
    {
      id: 'read',
      run: 'HDFSSteps.readFromPath',
      with: { path: file, options: { format: 'csv', options: { header: true } } },
    },
    { id: 'names', run: 'TransformationSteps.standardizeColumnNames', with: { dataFrame: '@read' } },
    {
      id: 'ids',
      run: 'DataSteps.addUniqueIdToDataFrame',
      with: { dataFrame: '@names', idColumnName: 'metalus_record_id' },
    },
    {
      id: 'file',
      run: 'DataSteps.addStaticColumnToDataFrame',
      with: { dataFrame: '@ids', columnName: 'metalus_file_id', columnValue: 'x' },
    },
    { id: 'write', run: 'HDFSSteps.writeToPath', with: { dataFrame: '@file', path: 'out/bronze' } },
  ]
  const contender = (cwd, command, written) => ({
    ...writer(cwd, command),
    output: () => checksum(`'${cwd}/out/${written}'`, TABLES.map(([, columns]) => columns).join(', ')),
  })
  const folder = folderWith('bronze', {
    'application.json': { executions: [{ id: 'BRONZE', pipelines: [{ id: 'bronze', steps }] }] },
  })
  const contenders = {
    metalus: contender(folder, metalus('run'), 'bronze/*.parquet'),
    'DuckDB, plain copy': contender(
      folderWith('bronze-duckdb'),
      node(here('peers/duckdb.js'), `COPY (FROM ${csv(file)}) TO 'out/bronze.parquet'`),
      'bronze.parquet',
    ),
  }
  atMost(
    1.2,
    'Beside the plain copy',
    ...Object.values(await compare('Bronze load with record ids, 5 million rows', contenders, rounds)),
  )
  const [[ids]] = await query(`SELECT count(DISTINCT metalus_record_id) FROM '${folder}/out/bronze/*.parquet'`)
  if (Number(ids) !== LARGE) throw new Error(`The bronze load has ${ids} distinct record ids.`)
}

export async function rowGrowth() {
  const file = await ordersFile(LARGE)
  const copies = `SELECT * EXCLUDE (copy) REPLACE (order_num[:-2] || copy AS order_num, customer_id || copy AS customer_id) FROM ${csv(file)}, range(10) AS copies(copy)`
  const tenfold = await cachedFile('orders-50000000.csv', (target) =>
    query(`SET preserve_insertion_order = false; COPY (${copies}) TO '${target}' (FORMAT csv)`),
  )
  const limited = (name, input) => ({ ...ours(name, input, '--memory-limit', '2GB'), output: undefined })
  const contenders = {
    '5 million rows': limited('orders', file),
    '50 million rows': limited('orders-tenfold', tenfold),
  }
  const [few, many] = Object.values(await compare('Orders plan under --memory-limit 2GB', contenders, 1))
  const [[orderLines]] = await query(`SELECT count(*) FROM '${contenders['50 million rows'].cwd}/out/orders/*.parquet'`)
  if (Number(orderLines) !== 10 * LARGE) throw new Error(`The plan wrote ${orderLines} orders.`)
  atMost(15, 'Ten times the rows', many, few)
  console.log(`- Peak within 1 GB above the limit: ${many.megabytes * 2 ** 20 <= 3e9 ? 'met' : 'MISSED'}`)
}
