// What holds on both engines when several lazy frames read one large text file.
import { expect, test } from 'vitest'
import { Bench } from '../services/conformance/bench.js'

export const ROWS = 17_000
const LINES = Array.from({ length: ROWS }, (_, n) => `${n},"k,${n % 3}",${'x'.repeat(1000)}\n`)
/** Just above the size from which a scan is shared. */
export const LARGE_CSV = `n,kind,text\n${LINES.join('')}`

/** A scan of the file, and three frames over it that have not run. */
export async function readers(engine, { text = LARGE_CSV, ...options } = {}) {
  const bench = new Bench(engine, { files: { 'in.csv': text }, ...options })
  const scan = await bench.load('in.csv', 'csv', { header: 'true' })
  const over = (query) => bench.sql(query, { t: scan })
  const numbers = await over('SELECT n FROM t')
  const kinds = await over('SELECT DISTINCT kind FROM t ORDER BY kind')
  const total = await over('SELECT sum(length(text)) AS total FROM t')
  const copies = () => bench.debugged.filter((line) => line.includes('its rows are kept')).length
  return { bench, scan, over, numbers, kinds, total, copies }
}

export async function expectEveryRow({ bench, numbers, kinds, total }) {
  expect((await bench.frames.collect(numbers)).map(([n]) => Number(n))).toEqual([...Array(ROWS).keys()])
  expect(await bench.frames.collect(kinds)).toEqual([['k,0'], ['k,1'], ['k,2']])
  expect(await bench.frames.collect(total)).toEqual([[BigInt(ROWS * 1000)]])
}

export function sharedScanCases(engine) {
  test('three readers share one copy, and get the rows of the file in order', async () => {
    const read = await readers(engine)
    await expectEveryRow(read)
    expect(read.copies()).toBe(1)
    expect(read.bench.debugged.join()).not.toContain('were not kept')
    // The copy has gone by now, and a lone reader makes no other.
    expect(await read.bench.frames.count(read.numbers)).toBe(ROWS)
    expect(read.copies()).toBe(1)
  })

  test('record ids are the same with a copy as without', async () => {
    const { bench, scan, copies } = await readers(engine)
    const idsOf = async (dataFrame) => {
      const numbered = await bench.step('DataSteps.addUniqueIdToDataFrame', { dataFrame, idColumnName: 'id' })
      return bench.frames.collect(await bench.sql('SELECT n, id FROM t', { t: numbered }))
    }
    const alone = await idsOf(await bench.load('in.csv', 'csv', { header: 'true' }))
    expect(copies()).toBe(0)
    expect(await idsOf(scan)).toEqual(alone)
    expect(copies()).toBe(1)
  })

  test('a broken line is an error for each reader, at its line', async () => {
    const { bench, numbers, kinds, total } = await readers(engine, { text: `${LARGE_CSV}1,2,3,4\n` })
    for (const frame of [numbers, kinds, total])
      await expect(bench.frames.collect(frame)).rejects.toThrow(`in.csv:${ROWS + 2} has 4 fields`)
  })

  test('a file that changes after it was copied is refused', async () => {
    const { bench, numbers, kinds, copies } = await readers(engine)
    await bench.frames.count(numbers)
    expect(copies()).toBe(1)
    bench.write({ 'in.csv': 'n,kind,text\n' })
    await expect(bench.frames.collect(kinds)).rejects.toThrow(/changed/)
  })
}
