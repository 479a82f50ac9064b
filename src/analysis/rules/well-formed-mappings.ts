import type { SourceLocation } from '../../diagnostics/diagnostic.js'
import { parseMapping, type Reference } from '../../mapping/parse.js'
import { FlowGraph } from '../../project/flow-graph.js'
import type { Pipeline, Step } from '../../project/pipeline.js'
import { locateReference, paramNamed, paramsOf, referencesAt, sitesOf } from '../mapping-sites.js'
import type { LintContext, Rule } from '../rule.js'

type Warn = (at: SourceLocation, message: string, hint: string) => void

/** Text that is read as a reference by accident, and a mapping that is read as text. */
export const wellFormedMappings: Rule = (context): void => {
  const warn: Warn = (at, message, hint) => context.diagnostics.warning('suspicious-mapping', at, message, hint)
  for (const pipeline of context.hasStepMapper ? [] : context.pipelines) {
    for (const step of pipeline.steps) {
      checkReferences(step, context, warn)
      checkTexts(step, pipeline, context, warn)
      const { id, executeIfEmpty } = step
      if (!executeIfEmpty || parseMapping(executeIfEmpty.value)[0]?.kind !== 'literal') continue
      const message = `"executeIfEmpty" is plain text, so the step "${id}" never runs.`
      warn(executeIfEmpty.source.location, message, 'Start it with a prefix, as in "!global" or "@step".')
    }
  }
}

function checkReferences(step: Step, { registry }: LintContext, warn: Warn): void {
  for (const site of sitesOf(step, registry)) {
    for (const reference of referencesAt(site)) {
      // The rule on step references tells of the other prefixes, whose names it knows.
      const hint = '!%'.includes(reference.prefix) ? hintForAccident(reference) : undefined
      const noun = reference.prefix === '!' ? 'global' : 'credential'
      if (hint) warn(locateReference(site, reference), `This reads a ${noun} named "${reference.name}".`, hint)
    }
  }
}

/** `!{name` without its end, `{name}` and `{{ name }}` of other tools, and `/!name` or `/@name` in a path. */
const NEAR_MISS = /(?<!\\)([!@])\{([\w.-]+)|(?<![!$?@#&%{])\{\{? ?(\w+) ?\}\}?|(?<=\/)([!@])([\w-]+)((?:\.\w+)*)/g

function checkTexts(step: Step, pipeline: Pipeline, { registry, globals }: LintContext, warn: Warn): void {
  for (const { name, value, type, source } of step.arguments) {
    if (typeof value !== 'string' || !/[{/,]/.test(value) || type?.endsWith('script')) continue
    const shape = paramNamed(paramsOf(step, registry), name)
    if (!shape || shape.language) continue
    if (shape.spec.type === 'list of string' && /^\w+(, ?\w+)+$/.test(value))
      warn(source.location, `"${name}" takes a list, and this is one text.`, `Put it in square brackets.`)
    if (parseMapping(value).some(({ kind }) => kind === 'reference')) continue
    const lastBrace = value.lastIndexOf('}')
    for (const match of value.matchAll(NEAR_MISS)) {
      const [written, opener, inner, braced, prefix, first = '', path] = match
      const isKnown = prefix === '@' ? FlowGraph.of(pipeline).step(first) : globals.isDeclared(braced ?? first)
      if (opener ? match.index < lastBrace : !isKnown) continue
      const meant = `${opener ?? prefix ?? '!'}{${inner ?? braced ?? first + path}}`
      warn(
        source.locate(written),
        `${written} ${opener ? 'is never closed, so it ' : ''}stays text.`,
        `For its value, write ${meant}.`,
      )
      break
    }
  }
}

/** For a name that no one would give to anything. */
export function hintForAccident({ prefix, name, text }: Reference): string | undefined {
  // The first test spares most projects the milliseconds that the second takes to compile.
  if (/^[\w$:-]+$/.test(name) || /^[\p{L}\p{N}_$:-]+$/u.test(name)) return undefined
  if (name.startsWith('{')) return 'Close the brace.'
  const [, word, rest] = /^([\p{L}\p{N}_.]+)([/ ].*)$/su.exec(text) ?? []
  const asText = `If it is plain text, put a backslash before the ${prefix}.`
  return word ? `To put a value inside text, write ${prefix}{${word}}${rest}. ${asText}` : asText
}
