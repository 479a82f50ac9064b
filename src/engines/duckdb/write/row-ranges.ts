import { open } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { ancestryOf, type Frame, filesOf } from '../../../frame/frame.js'
import { totalSize } from '../../../storage/file-manager.js'
import { schemeOf } from '../../../storage/storage.js'
import { queriesAtOnce } from '../database.js'

const SMALLEST_SPLIT_BYTES = 2 ** 25
const SAMPLE_BYTES = 2 ** 18
/** A later range also scans all rows before its own, so it gets this share of the one before it. */
const SHRINKAGE = 0.7

/** Only a scan with computed columns is sure to give the same rows in the same order each time. */
function numbersScannedRows(frame: Frame): boolean {
  const plans = ancestryOf(frame).map(({ plan }) => plan)
  return (
    plans.every((plan) => plan.kind === 'project' || (plan.kind === 'scan' && plan.format !== 'parquet')) &&
    plans.some(
      (plan) => plan.kind === 'project' && plan.columns.some(({ expression }) => expression.kind === 'rowId'),
    ) &&
    plans.every((plan) => plan.kind !== 'project' || plan.columns.every(({ expression }) => expression.kind !== 'sql'))
  )
}

async function linesPerByte(path: string): Promise<number> {
  const file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(SAMPLE_BYTES)).finally(() => file.close())
  return buffer.filter((byte) => byte === 10).length / SAMPLE_BYTES
}

/**
 * Clauses that together take each row of the frame once. DuckDB runs a query that numbers rows on one thread, and
 * encoding is most of its work, so ranges of a large file are written side by side. The estimate only balances them.
 */
export async function rowRanges(frame: Frame): Promise<string[]> {
  const files = numbersScannedRows(frame) ? filesOf(frame) : []
  const bytes = totalSize(files)
  const path = files[0]?.path
  if (!path || bytes < SMALLEST_SPLIT_BYTES || schemeOf(path) || path.endsWith('.gz')) return ['']
  const count = Math.min(queriesAtOnce(), availableParallelism())
  const rows = bytes * (await linesPerByte(path))
  const startOf = (range: number): number => Math.round((rows * (1 - SHRINKAGE ** range)) / (1 - SHRINKAGE ** count))
  return Array.from({ length: count }, (_, range) => {
    const limit = range < count - 1 ? `LIMIT ${startOf(range + 1) - startOf(range)} ` : ''
    return `${limit}OFFSET ${startOf(range)}`
  })
}
