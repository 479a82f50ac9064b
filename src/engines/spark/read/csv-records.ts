import type { CsvLayout, CsvRules } from '../../../formats/dialects.js'
import type { SourceFile } from '../../../frame/frame.js'
import { expression, GROUP_BY, type Relation, relation, selectSql, where } from '../relations.js'
import { quoteText } from '../syntax.js'
import { linesOf, numberedLines } from './text-lines.js'
import { matches } from './text-values.js'

/** What JavaScript takes for white space, and so what the other engine trims. */
const SPACE = String.raw`[\s\p{Z}\uFEFF]`
/** A quote that never closes would else make one value of the rest of the file. */
const MOST_LINES = 100_000

export type Fate = 'row' | 'header' | 'comment' | 'blank' | 'empty' | 'short' | 'long' | 'fault'

export interface CsvFiles {
  readonly files: readonly SourceFile[]
  readonly rules: CsvRules
  readonly layout: CsvLayout
}

/** `lines` are read in parallel. `numbered` lines know their place. `joined` lets a quoted value span lines. */
export type Splitting = 'lines' | 'numbered' | 'joined'

/** A pattern for exactly this text. It is spelled so that Java splits on one character without a search. */
function pattern(text: string): string {
  return text.replace(/[\\^$.|?*+()[\]{}&-]/g, '\\$&')
}

/**
 * The columns `file`, `line`, `fate` and `fields`. The fields still have their quotes, and are followed by one
 * that no file can hold, which shows that the whole record was understood.
 */
export function csvRecords(csv: CsvFiles, splitting: Splitting): Relation {
  const { files, rules, layout } = csv
  const top = layout.skipLines + Number(layout.header)
  let lines =
    splitting === 'lines' ? linesOf(files, top) : numberedLines(files, splitting === 'joined' ? '\n' : undefined)
  if (layout.skipLines > 0) lines = where(lines, `line > ${layout.skipLines}`)
  if (splitting === 'joined') lines = joinLines(lines, rules)
  const split = selectSql(lines, '*', `${fieldsOf(csv, splitting)} AS fields`)
  return selectSql(split, 'file', 'line', 'fields', `${fateOf(csv)} AS fate`)
}

/** A guess by counting quotes. Each record is checked afterwards, so a wrong guess is a fault. */
function joinLines(lines: Relation, { quote, escape: escaper }: CsvRules): Relation {
  const escaped = quoteText(`${pattern(escaper)}[${pattern(escaper + quote)}]`)
  const plain = escaper && escaper !== quote ? `regexp_replace(text, ${escaped}, '')` : 'text'
  const quotes = `length(${plain}) - length(replace(${plain}, ${quoteText(quote)}))`
  const soFar = 'OVER (PARTITION BY file ORDER BY line ROWS UNBOUNDED PRECEDING)'
  const counted = selectSql(lines, '*', `${quotes} AS quotes`)
  const opened = selectSql(counted, '*', `(sum(quotes) ${soFar} - quotes) % 2 = 1 AS inside`)
  const started = selectSql(opened, '*', `max(IF(inside, NULL, line)) ${soFar} AS start`)
  const whole = String.raw`array_join(sort_array(collect_list(struct(line, text))).text, '\n')`
  return relation({
    aggregate: {
      input: where(started, `line - start < ${MOST_LINES}`),
      type: GROUP_BY,
      groupings: [expression('file'), expression('start', 'line')],
      aggregates: [expression(String.raw`regexp_replace(${whole}, '\\r\\z', '')`, 'text')],
    },
  })
}

function endMark({ quote }: CsvRules): string {
  return quote || '\n'
}

/** One field and its delimiter. Java pays for each group and lookahead, so the usual field meets few of them. */
function fieldPattern(rules: CsvRules, delimiter: string): string {
  const [D, Q, E] = [delimiter, rules.quote, rules.escape || rules.quote].map(pattern)
  const blank = rules.trimStart ? '[ \\t]' : ' '
  const space = /^[ \t]/.test(delimiter) ? `(?:(?!${D})${blank})` : blank
  const indent = `(?:${space}${rules.trimStart ? '++' : ''}(?=${Q}))?+`
  const escaped = `(?:[${Q}${E}]${Q}${E === Q ? '' : `|${E}${E}?+`})`
  const quoted = `${Q}[^${Q}${E}]*+(?:${escaped}[^${Q}${E}]*+)*+${Q}`
  const bare = delimiter.length === 1 ? `[^${D}${Q}\\r\\n][^${D}\\r\\n]*+` : `(?!${Q})(?:(?!${D})[^\\r\\n])++`
  return `\\G${indent}(${bare}|${quoted}|${Q}(?=${D}\\z)|)${space}*+${D}`
}

function fieldsOf({ rules, layout: { delimiter } }: CsvFiles, splitting: Splitting): string {
  const marked = (tail: string): string => `concat(text, ${quoteText(delimiter + endMark(rules) + tail)})`
  let fields = `split(${marked('')}, ${quoteText(pattern(delimiter))})`
  if (rules.quote) {
    const extracted = `regexp_extract_all(${marked(delimiter)}, ${quoteText(fieldPattern(rules, delimiter))}, 1)`
    fields =
      splitting === 'joined' ? extracted : `IF(contains(text, ${quoteText(rules.quote)}), ${extracted}, ${fields})`
  }
  const edges = [rules.trimStart && `^${SPACE}+`, rules.trimEnd && `${SPACE}+\\z`].filter(Boolean).join('|')
  if (!edges) return fields
  // Trimming must not make a bare value look like a quoted one.
  const isKept = `f = ${quoteText(endMark(rules))}`
  const trimmed = `regexp_replace(f, ${quoteText(edges)}, '')`
  const hidesQuote = rules.quote
    ? `NOT startswith(f, ${quoteText(rules.quote)}) AND startswith(${trimmed}, ${quoteText(rules.quote)})`
    : 'false'
  return `transform(${fields}, f -> CASE WHEN ${isKept} THEN f WHEN NOT (${hidesQuote}) THEN ${trimmed} END)`
}

function fateOf({ rules, layout }: CsvFiles): string {
  const { width, keepsEmptyRows, header, skipLines } = layout
  const mark = quoteText(endMark(rules))
  const count = 'size(fields) - 1'
  const isValue = `${count} = ${width} AND ${keepsEmptyRows || (width === 1 ? "fields[0] <> ''" : false)}`
  const quote = rules.quote && `${pattern(rules.quote)}?`
  const fates: [condition: string | false | undefined, Fate][] = [
    ['NOT is_valid_utf8(text)', 'fault'],
    [
      rules.comment && `startswith(text, ${quoteText(rules.comment)}) AND NOT ${matches('text', '.*[\\r\\n].*')}`,
      'comment',
    ],
    [rules.comment && `startswith(text, ${quoteText(rules.comment)})`, 'fault'],
    [`NOT try_element_at(fields, -1) <=> ${mark}`, 'fault'],
    [(rules.trimStart || rules.trimEnd) && 'size(array_compact(fields)) < size(fields)', 'fault'],
    [header && `line = ${skipLines + 1}`, 'header'],
    [isValue, 'row'],
    [`${count} = 1 AND ${matches('fields[0]', `|${quote}(${SPACE}+|\\x1a)${quote}`)}`, 'blank'],
    [`fields[0] = '' AND array_join(fields, '') = ${mark}`, 'empty'],
    [`${count} = ${width}`, 'row'],
    [`${count} < ${width}`, 'short'],
    // Delimiters at the end of a row hide no value.
    [`array_join(slice(fields, ${width + 1}, size(fields)), '') = ${mark}`, 'row'],
  ]
  return `CASE ${fates.flatMap(([when, fate]) => (when ? `WHEN ${when} THEN '${fate}'` : [])).join(' ')} ELSE 'long' END`
}

/** The text of one field of a record. Null for an empty field without quotes, and beyond a short row's end. */
export function fieldText(position: number, rules: CsvRules): string {
  const field = `fields[${position}]`
  const quote = quoteText(rules.quote)
  const inner = `substring(${field}, 2, length(${field}) - 2)`
  const [Q, E] = [rules.quote, rules.escape || rules.quote].map(pattern)
  const unescaped =
    E === Q
      ? `replace(${inner}, ${quoteText(rules.quote.repeat(2))}, ${quote})`
      : `regexp_replace(${inner}, ${quoteText(`[${Q}${E}](${Q})|${E}(${E})`)}, '$1$2')`
  const unquoting = rules.quote ? `WHEN startswith(${field}, ${quote}) THEN ${unescaped}` : ''
  const text = `CASE WHEN size(fields) <= ${position + 1} OR ${field} = '' THEN NULL ${unquoting} ELSE ${field} END`
  return rules.nullValue === undefined ? text : `nullif(${text}, ${quoteText(rules.nullValue)})`
}
