import { sep } from 'node:path'
import type { Diagnostic } from '../../diagnostics/diagnostic.js'
import { MetalusError } from '../../diagnostics/errors.js'
import { ColumnError } from '../../frame/columns.js'
import { installationRoot } from '../../installation.js'
import { RunInputs } from '../../runtime/run-inputs.js'
import { SqlError } from '../../sql/sql-error.js'
import type { Read } from '../../state/records.js'
import { UnknownTableError } from '../../steps/data/find-table.js'
import { locateName, locateSql } from '../rehearsal/locate-problem.js'
import { rehearse } from '../rehearsal/rehearse.js'
import type { Problem } from '../rehearsal/rehearse-call.js'
import type { RehearsedStep } from '../rehearsal/walk.js'
import type { LintContext, Rule } from '../rule.js'

/** Undefined for a problem that the real rows, or the real engine, may not have. */
function codeOf({ error, typed }: Problem, onDuckDb: boolean): string | undefined {
  if (error instanceof ColumnError) return `${error.problem}-column`
  if (error instanceof UnknownTableError) return 'unknown-table'
  if (!(error instanceof SqlError)) return undefined
  if (error.kind === 'unknown-column' || error.kind === 'ambiguous-column') return error.kind
  if (!onDuckDb) return undefined
  if (error.kind === 'syntax') return 'sql-syntax'
  return typed && (error.kind === 'invalid' || error.kind === 'unsupported') ? `${error.kind}-sql` : undefined
}

function diagnosticOf({ step, callers, guarded, problem }: RehearsedStep, onDuckDb: boolean): Diagnostic | undefined {
  const code = problem && codeOf(problem, onDuckDb)
  if (!problem || !code) return undefined
  const error = problem.error as ColumnError | SqlError | UnknownTableError
  const bundled = [installationRoot, 'dist', ''].join(sep)
  const steps = [step, ...callers.toReversed()].filter(({ source }) => !source.file.startsWith(bundled))
  const found =
    error instanceof SqlError
      ? locateSql(steps, error)
      : locateName(steps, error instanceof ColumnError ? error.column : error.table)
  const { hint = 'Correct the SQL, which is in the dialect of Spark.' } = error
  const mayBePartition = problem.open && code === 'unknown-column' && !hint.startsWith('Did you mean')
  return {
    ...(found ?? (steps[0] ?? step).source.location),
    severity: guarded || mayBePartition || code === 'unknown-table' ? 'warning' : 'error',
    code,
    message: (found && error instanceof SqlError ? error.reason : error.message).replace(/\.?$/, '.'),
    hint: mayBePartition ? `If it comes from the names of folders, add it to the schema. ${hint}` : hint,
  }
}

/** Lint keeps no record of what steps read, so it need not load a hash function for one. */
class UnrecordedInputs extends RunInputs {
  override read(executionId: string, name: string): Read {
    return [executionId, name, '']
  }
}

function inputsOf({ application, profile, parameters, cwd }: LintContext): RunInputs | undefined {
  const given = Object.entries(parameters).map(([name, value]) => [name, { value, typedIn: cwd }] as const)
  try {
    const inputs = new UnrecordedInputs(application, profile, new Map(given))
    for (const execution of application.executions) inputs.globalsOf(execution)
    return inputs
  } catch (error) {
    // A run reports what its values lack, such as a variable of the environment.
    if (error instanceof MetalusError) return undefined
    throw error
  }
}

/** Carries the columns that are known before a run through the steps. */
export const knownColumns: Rule = async (context): Promise<void> => {
  const { registry, engine, trustsDisk, diagnostics } = context
  const inputs = inputsOf(context)
  if (!inputs) return
  for (const rehearsed of await rehearse({ inputs, registry, engine, trustsDisk, tables: context.modelColumns })) {
    const diagnostic = diagnosticOf(rehearsed, engine === 'duckdb')
    if (diagnostic)
      diagnostics.add({
        ...diagnostic,
        ...inputs.secrets.redactAll({ message: diagnostic.message, hint: diagnostic.hint }),
      })
  }
}
