import { csvRowReader } from '../../../formats/csv/rows.js'
import { CsvTokenizer } from '../../../formats/csv/tokenizer.js'
import type { CsvLayout, CsvRules } from '../../../formats/dialects.js'
import type { Schema } from '../../../frame/types.js'
import { quoteText } from '../../../sql/duckdb-syntax.js'
import type { AskRows } from './text-files.js'
import { anyOf, type ColumnReading, type TextFormat } from './text-format.js'
import { kindsByPlace, narrowestType } from './text-kinds.js'
import { matches, valueOfText } from './text-values.js'

const FIRST_ROWS = 2048
const DEFAULT_LINE_BYTES = 2_000_000
const NO_GUESSES =
  "auto_detect = false, hive_partitioning = false, compression = 'none', strict_mode = true, comment = ''"

/** `bufferBytes` is how much DuckDB reads at once. Each core parses a quarter of that at a time. */
export function csvFormat(rules: CsvRules, width: number, bufferBytes?: number): TextFormat<CsvLayout> {
  return {
    rules,
    width,
    directRows: (paths, layout, isLenient) => directRows(paths, rules, layout, isLenient, bufferBytes),
    startsLeniently: (head, layout) => doublesQuotes(rules) && mayDoubleQuotes(head, rules, layout),
    misread: doublesQuotes(rules)
      ? {
          signs: { start: `${rules.quote} `, endings: [' ', rules.quote] },
          lines: (paths, layout): string => reopenedQuotes(paths, rules, layout),
        }
      : undefined,
    rowReader: (file, layout, findings) => csvRowReader(file, rules, layout, findings),
    columns: (rows, schema) => ({
      from: rows,
      readings: schema.map(({ type }, index): ColumnReading => {
        const text = fieldText(index, rules)
        if (type.kind === 'string') return { value: text }
        const misfit = (value: string): string => `${value} IS NULL AND trim(${text}) <> ''`
        return { value: valueOfText(text, type, rules), check: { misfit, text } }
      }),
    }),
  }
}

function fieldText(index: number, { nullValue }: CsvRules): string {
  return nullValue === undefined ? `f${index}` : `nullif(f${index}, ${quoteText(nullValue)})`
}

function doublesQuotes({ quote, escape: escaper }: CsvRules): boolean {
  return quote !== '' && escaper === quote
}

/** In a row they make the strict way fail, but in the header they would make it skip the whole file. */
function mayDoubleQuotes(head: string, rules: CsvRules, layout: CsvLayout): boolean {
  const records = new CsvTokenizer('', { ...rules, ...layout }).push(head, false)
  return records.length === 0 || records.some(({ fields }) => fields.some((field) => field?.includes(rules.quote)))
}

/** Told of doubled quotes, DuckDB also reads `"a" "b"` as `a b`. These lines have such quotes and are no sound rows. */
function reopenedQuotes(paths: string, rules: CsvRules, layout: CsvLayout): string {
  const [quote, delimiter] = [rules.quote, layout.delimiter].map((text) =>
    [...text].map((character) => `\\x{${character.codePointAt(0)?.toString(16)}}`).join(''),
  )
  const field = `( ?${quote}([^${quote}]|${quote}${quote})*${quote} *|[^${quote}]*)`
  const options = `columns = {line: 'VARCHAR'}, ${NO_GUESSES}, header = false, delim = '', quote = '', escape = ''`
  const isSound = matches('line', `${field}(${delimiter}${field})*`)
  const reopens = `regexp_matches(line, ${quoteText(`${quote} +${quote}`)})`
  return `SELECT line FROM read_csv(${paths}, ${options})
    WHERE CASE WHEN contains(line, ${quoteText(`${rules.quote} `)}) THEN ${reopens} AND NOT ${isSound} END`
}

function directRows(
  paths: string,
  rules: CsvRules,
  layout: CsvLayout,
  isLenient: boolean,
  bufferBytes?: number,
): string {
  const fields = layout.sources.map((at, index) => `${at === null ? 'CAST(NULL AS VARCHAR)' : `r${at}`} AS f${index}`)
  if (layout.width === 0) {
    return `SELECT 0 AS file, false AS doubt, ${fields.map((_, index) => `'' AS f${index}`).join(', ')} WHERE false`
  }
  const raw = Array.from({ length: layout.width }, (_, index) => `r${index}`)
  // Naming every field also makes DuckDB check each one, whichever of them the query goes on to use.
  const isEmpty = raw.map((field) => `${field} IS NULL`).join(' AND ')
  const doubts = [
    layout.keepsEmptyRows ? [] : [isEmpty],
    layout.width === 1 && !layout.keepsEmptyRows ? [matches('r0', String.raw`[\s\pZ\x0b\x1a\x{feff}]*`)] : [],
    rules.comment ? [`starts_with(r0, ${quoteText(rules.comment)})`] : [],
    rules.multiLine === false ? raw.map((field) => `contains(${field}, chr(10)) OR contains(${field}, chr(13))`) : [],
  ]
  const options = [
    `columns = {${raw.map((field) => `${field}: 'VARCHAR'`).join(', ')}}`,
    `${NO_GUESSES}, allow_quoted_nulls = false`,
    `header = ${layout.header}, skip = ${layout.skipLines}, delim = ${quoteText(layout.delimiter)}`,
    `quote = ${quoteText(rules.quote)}, escape = ${quoteText(doublesQuotes(rules) && !isLenient ? '' : rules.escape)}`,
    ...(bufferBytes ? [`buffer_size = ${bufferBytes}, max_line_size = ${DEFAULT_LINE_BYTES}`] : []),
  ]
  return `SELECT file_index AS file, ${anyOf(doubts.flat())} AS doubt, ${fields.join(', ')} FROM read_csv(${paths}, ${options.join(', ')})`
}

/** Gives each column the narrowest type that holds all its values. The first rows rule out the columns of text. */
export async function inferCsvTypes(names: Schema, rules: CsvRules, ask: AskRows): Promise<Schema> {
  let kinds = new Map<number, number>()
  for (const limit of [` LIMIT ${FIRST_ROWS}`, '']) {
    const open = [...names.keys()].filter((index) => kinds.get(index) !== 0)
    if (open.length === 0) break
    const list = `unnest([${open.join(', ')}]) AS place, unnest([${open.map((index) => fieldText(index, rules)).join(', ')}]) AS text`
    kinds = await kindsByPlace(ask, rules, (rows) => `SELECT ${list} FROM (SELECT * FROM (${rows})${limit})`)
  }
  return names.map(({ name }, index) => ({ name, type: narrowestType(kinds.get(index) ?? 0) }))
}
