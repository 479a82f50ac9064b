import { readFileSync, rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { encode } from '../../../src/engines/spark/connect/protocol.js'
import { expectEveryRow, readers, sharedScanCases } from '../../engines/shared-scan-cases.js'
import { duckdb } from '../../rig.js'
import { Bench } from '../conformance/bench.js'

sharedScanCases('spark')

/** Calls `after` with the answer to each request of the bench. */
async function afterEachRun(bench, after) {
  const { client } = (await bench.resources.engine()).cluster
  const run = client.run.bind(client)
  client.run = async (...args) => {
    const answer = await run(...args)
    await after(answer, run)
    return answer
  }
}

test('readers go back to the file when the server has lost the copy', async () => {
  const read = await readers('spark')
  const released = []
  await afterEachRun(read.bench, async ([id], run) => {
    if (!/^[\da-f-]{36}$/.test(id)) return
    await run({ command: encode('Command', { release: { id: { text: id } } }) }, read.bench.activity)
    released.push(id)
  })
  await expectEveryRow(read)
  expect(released).toHaveLength(1)
})

test('a reader beside a copy still learns the name of the file', async () => {
  const { bench, over, copies } = await readers('spark')
  const names = await over('SELECT DISTINCT INPUT_FILE_NAME() AS name FROM t')
  expect(await bench.frames.collect(names)).toEqual([[expect.stringMatching(/\/in\.csv$/)]])
  expect(copies()).toBe(1)
})

async function storedRange() {
  const bench = new Bench('spark')
  const stored = await bench.frames.store(await bench.sql('SELECT id AS n FROM range(0, 100, 1, 2)'))
  const write = (path) => bench.frames.write(stored, path, { format: 'parquet', saveMode: 'overwrite' })
  return { bench, stored, write }
}

test('a plain Parquet write of a checkpoint copies its files', async () => {
  const { bench, stored, write } = await storedRange()
  expect(await write('out')).toBe(100)
  const parts = bench.files('out').filter((name) => name.endsWith('.parquet'))
  expect(parts.map((name) => readFileSync(bench.path(`out/${name}`)))).toEqual(
    stored.plan.files.map(({ path }) => readFileSync(path)),
  )
  expect(await duckdb(`SELECT sum(n) AS sum FROM '${bench.path('out')}/*.parquet'`)).toEqual([{ sum: '4950' }])
})

test('a setting made after the checkpoint applies to the write', async () => {
  const { bench, write } = await storedRange()
  await bench.step('SparkConfigurationSteps.setLocalProperty', {
    key: 'spark.sql.files.maxRecordsPerFile',
    value: '25',
  })
  await write('out')
  expect(bench.files('out').filter((name) => name.endsWith('.parquet'))).toHaveLength(4)
})

test("a part file that this machine does not see fails the write, even beside the first task's empty one", async () => {
  const bench = new Bench('spark')
  const frame = await bench.sql('SELECT id FROM range(0, 3, 1, 3) WHERE id > 0')
  await afterEachRun(bench, () => {
    for (const name of bench.files('.').filter((path) => path.includes('-00002-'))) rmSync(bench.path(name))
  })
  await expect(bench.frames.write(frame, 'out', { format: 'parquet', saveMode: 'overwrite' })).rejects.toThrow(
    /wrote 2 rows.*does not see them all/,
  )
})
