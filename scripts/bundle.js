// Bundles the product as one script, which bin/load.js loads, and writes the small files that lead into it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { build } from 'esbuild'
import { esbuildGrammar } from './grammar-plugin.js'

// Most commands load these, and finding their hundreds of files would take longer than a small run.
const BUNDLED = [
  '@duckdb/node-api',
  '@oclif/core',
  'ajv',
  'chalk',
  'fastest-levenshtein',
  'jsonc-parser',
  'p-limit',
  'picomatch',
  'yaml',
]

/** oclif compiles each line of help as a template, though few hold a tag. */
const templatesOnDemand = {
  name: 'templates-on-demand',
  setup(builder) {
    builder.onResolve({ filter: /^ejs$/ }, ({ namespace, resolveDir }) =>
      namespace === 'file' ? { path: 'ejs', namespace: 'on-demand', pluginData: resolveDir } : undefined,
    )
    builder.onLoad({ filter: /^ejs$/, namespace: 'on-demand' }, ({ pluginData }) => ({
      contents: "exports.render = (text, data) => text.includes('<%') ? require('ejs').render(text, data) : text",
      resolveDir: pluginData,
    }))
  },
}

const CALLED_ON_DEMAND = {
  'node:crypto': ['createHash', 'createHmac', 'randomBytes', 'randomUUID'],
  'node:zlib': ['crc32', 'createBrotliDecompress', 'createGunzip', 'createUnzip'],
}

/** These parts of Node are slow to load, and most short commands call none of them. */
const builtInsOnDemand = {
  name: 'built-ins-on-demand',
  setup(builder) {
    builder.onResolve({ filter: /^node:(crypto|zlib)$/ }, ({ kind, path }) =>
      kind === 'import-statement' ? { path, namespace: 'on-call' } : undefined,
    )
    builder.onLoad({ filter: /./, namespace: 'on-call' }, ({ path }) => ({
      contents: `let loaded\n${CALLED_ON_DEMAND[path]
        .map((name) => `export const ${name} = (...values) => (loaded ??= require('${path}')).${name}(...values)`)
        .join('\n')}`,
    }))
    builder.onResolve({ filter: /^node:(child_process|perf_hooks|readline)$/ }, ({ importer, path }) =>
      importer.includes('@oclif') ? { path, namespace: 'on-use' } : undefined,
    )
    builder.onLoad({ filter: /./, namespace: 'on-use' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => require('${path}')[name] })`,
    }))
  },
}

export async function writeBundle() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
  const commands = readdirSync('src/commands').map((name) => name.replace(/\.ts$/, ''))
  // Each part is evaluated when it is first asked for.
  const parts = ['main', 'index', ...commands.map((name) => `commands/${name}`)]
  const { outputFiles } = await build({
    stdin: {
      contents: parts.map((part) => `exports['${part}'] = () => require('./src/${part}.ts')`).join('\n'),
      resolveDir: '.',
    },
    write: false,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'eof',
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    plugins: [esbuildGrammar, templatesOnDemand, builtInsOnDemand],
    mainFields: ['module', 'main'],
    external: [...Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)), 'typescript'],
    // A script that is restored from V8's code cache cannot use import().
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl', 'process.env.OCLIF_DISABLE_ENGINE_WARNING': 'isNodeChecked' },
    // Wrapped here, because adding to the text at each start would copy it.
    banner: { js: "(function (exports, require, __dirname, bundleUrl, isNodeChecked) {'use strict';" },
    footer: { js: '})' },
  })
  // ASCII loads in a fraction of the time. esbuild leaves other characters in regular expressions and tagged templates.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  // oclif sorts command ids with localeCompare, whose first call costs a tenth of a start.
  const code = outputFiles[0].text.replace(/(\w+)\.\s*id\.\s*localeCompare\((\w+)\.\s*id\)/g, '($1.id<$2.id?-1:1)')
  writeFileSync('dist/metalus.cjs', code.replace(/[\u0080-\uffff]/g, escaped))
  for (const name of commands)
    writeFileSync(
      `dist/commands/${name}.cjs`,
      `module.exports = require('../../bin/load.js').part('commands/${name}')\n`,
    )
  const names = Object.keys(createRequire(import.meta.url)('../bin/load.js').part('index'))
  writeFileSync(
    'dist/index.js',
    `import bundle from '../bin/load.js'\n\nexport const { ${names.join(', ')} } = bundle.part('index')\n`,
  )
}
