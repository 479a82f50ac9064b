import { expect, test } from 'vitest'
import { Bench } from '../services/conformance/bench.js'
import { expectEveryRow, LARGE_CSV, readers, sharedScanCases } from './shared-scan-cases.js'

sharedScanCases('duckdb')

async function tablesIn(bench) {
  const { database } = await bench.resources.engine()
  return database.runForCount('SELECT count(*) FROM duckdb_tables()', bench.activity)
}

test('the table lives from the first reader to the last', async () => {
  const { bench, numbers, kinds, total } = await readers('duckdb')
  const tables = [await tablesIn(bench)]
  for (const frame of [numbers, kinds, total]) {
    await bench.frames.count(frame)
    tables.push(await tablesIn(bench))
  }
  expect(tables).toEqual([0, 1, 1, 0])
})

test('under a memory limit with no room for the table, each reader reads the file', async () => {
  const read = await readers('duckdb', { memoryLimit: '96MB' })
  await read.bench.frames.count(read.numbers)
  expect(await tablesIn(read.bench)).toBe(0)
  await expectEveryRow(read)
})

test('readers of the first rows alone make no copy', async () => {
  const bench = new Bench('duckdb', { files: { 'in.csv': LARGE_CSV } })
  const input = await bench.load('in.csv', 'csv', { header: 'true' })
  const [first] = await Promise.all([1, 2, 3].map((count) => bench.frames.derive({ kind: 'limit', input, count })))
  expect(await bench.frames.count(first)).toBe(1)
  expect(await tablesIn(bench)).toBe(0)
})
