import type { Activity } from '../../diagnostics/activity.js'
import type { Frame, StoredPlan } from '../../frame/frame.js'
import type { DataType, Schema } from '../../frame/types.js'
import type { Cluster } from './cluster.js'
import { readFiles } from './cluster-paths.js'
import { blankRows, expression, type Relation, relation, select, selectSql } from './relations.js'
import { byPosition } from './scope.js'
import { mapScalars, positional, quoteName, withScalars } from './syntax.js'
import { type WrittenFolder, writeFolder } from './write.js'

/** Checkpoints are read back soon and whole, so writing them fast counts for more than their size. */
const QUICK_PARQUET = {
  'parquet.enable.dictionary': 'false',
  'parquet.column.statistics.enabled': 'false',
  'parquet.size.statistics.enabled': 'false',
}

/** Parquet has no type for a column that is always null, so it is written as integers. */
export function parquetSchema(schema: Schema): Schema {
  return schema.map(({ name, type }) => ({
    name,
    type: withScalars(type, (scalar) => (scalar.kind === 'null' ? { kind: 'integer' } : scalar)),
  }))
}

export function parquetValue(value: string, type: DataType): string {
  return mapScalars(value, type, (_, { kind }) => (kind === 'null' ? 'CAST(NULL AS int)' : undefined))
}

function restoredValue(value: string, type: DataType): string {
  return mapScalars(value, type, (_, { kind }) => (kind === 'null' ? 'NULL' : undefined))
}

export async function writeStored(
  cluster: Cluster,
  rows: Relation,
  schema: Schema,
  directory: string,
  activity: Activity,
): Promise<StoredPlan> {
  const columns = schema.map(({ type }, index) => expression(parquetValue(positional(index), type), positional(index)))
  // Parquet needs a column, even for a frame that has none.
  const input = columns.length > 0 ? select(byPosition(rows, schema), columns) : selectSql(rows, '0 AS c0')
  const write = { directory, prefix: 'part-', format: 'parquet', options: QUICK_PARQUET, partitionBy: [] }
  return storedPlan(directory, await writeFolder(cluster, input, write, activity))
}

export function storedPlan(directory: string, written: WrittenFolder): StoredPlan {
  const files = written.files.map(({ name, size, modifiedMs }) => ({ path: `${directory}/${name}`, size, modifiedMs }))
  return { kind: 'stored', files, rows: written.rows }
}

export function readStored(plan: StoredPlan, schema: Schema): Relation {
  if (plan.files.length === 0 || schema.length === 0) return blankRows(schema, plan.rows)
  const nameAt = (index: number): string => plan.names?.[index] ?? positional(index)
  const input = readFiles({
    format: 'parquet',
    paths: plan.files.map((file) => file.path),
    schema: parquetSchema(schema).map(({ type }, index) => ({ name: nameAt(index), type })),
  })
  // Spark reads the largest file first.
  const keys = ['file_name', 'row_index'].map((key) => ({
    expression: expression(`_metadata.${key}`),
    direction: 1,
    nulls: 1,
  }))
  return select(
    plan.sorted && plan.files.length > 1 ? relation({ sort: { input, keys, global: true } }) : input,
    schema.map(({ type }, index) => expression(restoredValue(quoteName(nameAt(index)), type), positional(index))),
  )
}

/** Whether the user may have asked for the order that the rows are in. */
export function isSorted({ plan }: Frame): boolean {
  switch (plan.kind) {
    case 'sort':
      return true
    case 'stored':
      return plan.sorted === true
    case 'sql':
      return /\border\s+by\b/i.test(plan.query.replace(/\bover\s*\([^()]*\)/gi, ''))
    case 'project':
    case 'filter':
    case 'limit':
      return isSorted(plan.input)
    default:
      return false
  }
}
