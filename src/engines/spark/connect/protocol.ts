import protobuf, { type IField } from 'protobufjs/light.js'

/** The number and type of a field. `[]` after the type repeats it, and `{}` makes it a map with text keys. */
type Declaration = readonly [number, string]

const CALLER = { sessionId: [1, 'string'], user: [2, 'User'] } as const
const EMPTY = 'Empty'

/** Plans are embedded already encoded, which is the same on the wire. A frame is so encoded once, at any depth. */
const ENCODED = 'bytes'

/** The parts of the Spark Connect protocol that metalus uses. Only numbers and types travel, so the names are ours. */
const MESSAGES = {
  Empty: {},
  User: { id: [1, 'string'] },
  Plan: { relation: [1, ENCODED], command: [2, ENCODED] },

  ExecutePlan: {
    ...CALLER,
    plan: [3, 'Plan'],
    client: [4, 'string'],
    options: [5, 'ExecuteOption[]'],
    operationId: [6, 'string'],
    tags: [7, 'string[]'],
    serverSessionId: [8, 'string'],
  },
  ExecuteOption: { reattachable: [1, 'Switch'], chunked: [2, 'Switch'] },
  Switch: { on: [1, 'bool'] },
  ReattachExecute: {
    ...CALLER,
    operationId: [3, 'string'],
    client: [4, 'string'],
    after: [5, 'string'],
    serverSessionId: [6, 'string'],
  },
  ReleaseExecute: {
    ...CALLER,
    operationId: [3, 'string'],
    client: [4, 'string'],
    all: [5, EMPTY],
    until: [6, 'Text'],
    serverSessionId: [7, 'string'],
  },
  Interrupt: {
    ...CALLER,
    client: [3, 'string'],
    scope: [4, 'int32'],
    operationId: [6, 'string'],
    serverSessionId: [7, 'string'],
  },
  ReleaseSession: { ...CALLER, client: [3, 'string'] },
  ExecuteResponse: {
    batch: [2, 'Batch'],
    observed: [6, 'Observed[]'],
    id: [13, 'string'],
    complete: [14, EMPTY],
    progress: [18, 'Progress'],
    held: [19, 'Held'],
  },
  Batch: { rows: [1, 'int64'], data: [2, 'bytes'], chunk: [4, 'int64'], chunks: [5, 'int64'] },
  Observed: { values: [2, 'Literal[]'] },
  Literal: { long: [7, 'int64'] },
  Progress: { stages: [1, 'Stage[]'] },
  Stage: { tasks: [2, 'int64'], finished: [3, 'int64'] },

  AnalyzePlan: {
    ...CALLER,
    client: [3, 'string'],
    schemaOf: [4, 'PlanHolder'],
    filesOf: [9, 'PlanHolder'],
    serverSessionId: [17, 'string'],
  },
  PlanHolder: { plan: [1, 'Plan'] },
  AnalyzeResponse: { schema: [2, 'TypeHolder'], files: [7, 'Keys'] },
  TypeHolder: { type: [1, 'Type'] },
  Type: {
    null: [1, EMPTY],
    binary: [2, EMPTY],
    boolean: [3, EMPTY],
    byte: [4, EMPTY],
    short: [5, EMPTY],
    integer: [6, EMPTY],
    long: [7, EMPTY],
    float: [8, EMPTY],
    double: [9, EMPTY],
    decimal: [10, 'DecimalType'],
    string: [11, EMPTY],
    char: [12, EMPTY],
    varchar: [13, EMPTY],
    date: [14, EMPTY],
    timestamp: [15, EMPTY],
    timestamp_ntz: [16, EMPTY],
    interval: [17, EMPTY],
    yearMonthInterval: [18, EMPTY],
    dayTimeInterval: [19, EMPTY],
    array: [20, 'TypeHolder'],
    struct: [21, 'StructType'],
    map: [22, 'MapType'],
    udt: [23, EMPTY],
    variant: [25, EMPTY],
    geometry: [26, EMPTY],
    geography: [27, EMPTY],
    time: [28, EMPTY],
  },
  DecimalType: { scale: [1, 'int32'], precision: [2, 'int32'] },
  StructType: { fields: [1, 'StructField[]'] },
  StructField: { name: [1, 'string'], type: [2, 'Type'] },
  MapType: { key: [1, 'Type'], value: [2, 'Type'] },

  Config: { ...CALLER, change: [3, 'ConfigChange'], client: [4, 'string'], serverSessionId: [8, 'string'] },
  ConfigChange: { set: [1, 'Pairs'], unset: [6, 'Keys'] },
  Pairs: { pairs: [1, 'Pair[]'] },
  Pair: { key: [1, 'string'], value: [2, 'string'] },
  Keys: { keys: [1, 'string[]'] },
  ConfigResponse: { serverSessionId: [4, 'string'] },

  Status: { details: [3, 'Detail[]'] },
  Detail: { type: [1, 'string'], value: [2, 'bytes'] },
  ErrorInfo: { metadata: [3, 'string{}'] },
  FetchErrorDetails: { ...CALLER, errorId: [3, 'string'], client: [4, 'string'], serverSessionId: [5, 'string'] },
  ErrorChain: { errors: [2, 'ErrorLink[]'] },
  ErrorLink: { message: [2, 'string'], throwable: [5, 'Throwable'] },
  Throwable: { condition: [1, 'string'], parameters: [2, 'string{}'] },

  Relation: {
    read: [2, 'Read'],
    project: [3, 'Project'],
    filter: [4, 'Filter'],
    join: [5, 'Join'],
    setOperation: [6, 'SetOperation'],
    sort: [7, 'Sort'],
    limit: [8, 'Limit'],
    aggregate: [9, 'Aggregate'],
    sql: [10, 'Text'],
    deduplicate: [14, 'Deduplicate'],
    range: [15, 'Range'],
    alias: [16, 'RelationAlias'],
    rename: [18, 'Rename'],
    drop: [21, 'Drop'],
    observe: [29, 'Observe'],
    held: [37, 'Text'],
    withViews: [41, 'WithViews'],
  },
  Read: { source: [2, 'Source'] },
  Source: {
    format: [1, 'string'],
    schema: [2, 'string'],
    options: [3, 'string{}'],
    paths: [4, 'string[]'],
    predicates: [5, 'string[]'],
  },
  Project: { input: [1, ENCODED], columns: [3, 'Expression[]'] },
  Filter: { input: [1, ENCODED], condition: [2, 'Expression'] },
  Join: { left: [1, ENCODED], right: [2, ENCODED], condition: [3, 'Expression'], type: [4, 'int32'] },
  SetOperation: { left: [1, ENCODED], right: [2, ENCODED], type: [3, 'int32'], all: [4, 'bool'] },
  Sort: { input: [1, ENCODED], keys: [2, 'SortKey[]'], global: [3, 'bool'] },
  SortKey: { expression: [1, 'Expression'], direction: [2, 'int32'], nulls: [3, 'int32'] },
  Limit: { input: [1, ENCODED], count: [2, 'int32'] },
  Aggregate: {
    input: [1, ENCODED],
    type: [2, 'int32'],
    groupings: [3, 'Expression[]'],
    aggregates: [4, 'Expression[]'],
  },
  Deduplicate: { input: [1, ENCODED], names: [2, 'string[]'] },
  Range: { end: [2, 'int64'], step: [3, 'int64'] },
  RelationAlias: { input: [1, ENCODED], name: [2, 'string'] },
  Rename: { input: [1, ENCODED], names: [2, 'string[]'] },
  Drop: { input: [1, ENCODED], names: [3, 'string[]'] },
  Observe: { input: [1, ENCODED], name: [2, 'string'], metrics: [3, 'Expression[]'] },
  WithViews: { root: [1, ENCODED], views: [2, `${ENCODED}[]`] },
  Expression: { sql: [4, 'Text'], alias: [6, 'ExpressionAlias'] },
  ExpressionAlias: { expression: [1, 'Expression'], names: [2, 'string[]'] },
  Text: { text: [1, 'string'] },

  Command: { write: [2, 'Write'], hold: [14, 'Hold'], release: [15, 'Held'] },
  Hold: { input: [1, ENCODED], onExecutors: [2, 'bool'], now: [3, 'bool'] },
  Held: { id: [1, 'Text'] },
  Write: {
    input: [1, ENCODED],
    format: [2, 'string'],
    path: [3, 'string'],
    table: [4, 'WriteTable'],
    mode: [5, 'int32'],
    sortBy: [6, 'string[]'],
    partitionBy: [7, 'string[]'],
    buckets: [8, 'Buckets'],
    options: [9, 'string{}'],
  },
  WriteTable: { name: [1, 'string'], method: [2, 'int32'] },
  Buckets: { columns: [1, 'string[]'], count: [2, 'int32'] },
} as const satisfies Record<string, Record<string, Declaration>>

export type MessageName = keyof typeof MESSAGES

interface Scalars {
  string: string
  bytes: Uint8Array
  bool: boolean
  int32: number
  int64: number
}

type ValueOf<Type> = Type extends `${infer Item}[]`
  ? readonly ValueOf<Item>[]
  : Type extends `${infer Item}{}`
    ? Readonly<Record<string, ValueOf<Item>>>
    : Type extends keyof Scalars
      ? Scalars[Type]
      : Type extends MessageName
        ? Message<Type>
        : never

/** Any field may be absent, which stands for its zero value. */
export type Message<Name extends MessageName> = {
  readonly [Key in keyof (typeof MESSAGES)[Name]]?: (typeof MESSAGES)[Name][Key] extends readonly [number, infer Type]
    ? ValueOf<Type>
    : never
}

function fieldOf([id, declared]: Declaration): IField {
  const type = declared.replace(/\W+$/, '')
  if (declared.endsWith('{}')) return { id, type, keyType: 'string' } as IField
  return declared.endsWith('[]') ? { id, type, rule: 'repeated' } : { id, type }
}

const root = protobuf.Root.fromJSON({
  nested: Object.fromEntries(
    Object.entries(MESSAGES).map(([name, declarations]) => {
      const fields = Object.entries<Declaration>(declarations).map(([key, field]) => [key, fieldOf(field)])
      // In this edition a field that is set is sent even when empty, as Spark's optional fields need.
      return [name, { edition: 'proto2', fields: Object.fromEntries(fields) }]
    }),
  ),
})

export function encode<Name extends MessageName>(name: Name, message: Message<Name>): Uint8Array {
  return root.lookupType(name).encode(message).finish()
}

export function decode<Name extends MessageName>(name: Name, bytes: Uint8Array): Message<Name> {
  const type = root.lookupType(name)
  return type.toObject(type.decode(bytes), { longs: Number }) as Message<Name>
}
