import { posix } from 'node:path'
import { MetalusError } from '../../diagnostics/errors.js'
import {
  type FileEntry,
  type FileLocation,
  type FileManager,
  listFilesBelow,
  totalSize,
} from '../../storage/file-manager.js'
import { unlessAborted } from '../../storage/retry.js'
import { requireEntry } from '../../storage/transfer.js'
import { fileConnectorParam } from '../connectors/file-connectors.js'
import type { StepContext } from '../context.js'
import { defineStep, type StepDefinition } from '../define-step.js'
import { param, type ValuesOf } from '../param.js'
import { atPath, fileManagerParam, isSftp, locateOn, managedPathParams } from './managed-path.js'

async function sizeOf(location: FileLocation): Promise<number> {
  const entry = await requireEntry(location)
  const files = entry.directory ? await listFilesBelow(location.manager, location.path) : [entry]
  return totalSize(files)
}

/** Entries as pipelines see them: `path` is the parent, in the form that the `given` manager takes. */
function listed(entries: FileEntry[], manager: FileManager, given: FileManager, { storage }: StepContext): object[] {
  return entries.map(({ name, size, directory, path }) => {
    // An object store names a file by its whole key.
    const fileName = manager.objectStore && !directory ? path.replace(/^\//, '') : name
    const parent = posix.dirname(path)
    return { fileName, size, directory, path: isSftp(given) ? parent : storage.spell(manager.url(parent)) }
  })
}

const listingParams = {
  ...managedPathParams,
  recursive: param.boolean().optional().describe('False by default, but true on S3.'),
}

export const fileManagerSteps: readonly StepDefinition[] = [
  defineStep({
    name: 'FileManagerSteps.getFileManager',
    description: 'Opens the file manager of a file connector.',
    kind: 'reads',
    params: { fileConnector: fileConnectorParam },
    returns: 'a file manager',
    run: ({ fileConnector }, context) => unlessAborted(context.signal, fileConnector.open(context)),
  }),
  defineStep({
    name: 'FileManagerSteps.disconnectFileManager',
    description: "Closes a file manager's connection. A later step that uses it connects again.",
    kind: 'pure',
    params: { fileManager: fileManagerParam },
    run: ({ fileManager }) => fileManager.close(),
  }),
  defineStep({
    name: 'FileManagerSteps.exists',
    description: 'Tells whether a file or a folder exists.',
    kind: 'reads',
    params: managedPathParams,
    returns: 'true or false',
    run: atPath('read', async ({ manager, path }) => (await manager.stat(path)) !== undefined),
  }),
  defineStep({
    name: 'FileManagerSteps.getSize',
    description: 'Gives the size of a file, or the total of the files below a folder.',
    kind: 'reads',
    params: managedPathParams,
    returns: 'a number of bytes',
    run: atPath('read', sizeOf),
  }),
  defineStep({
    name: 'FileManagerSteps.compareFileSizes',
    description: 'Compares the sizes of two files.',
    kind: 'reads',
    params: { srcFS: fileManagerParam, srcPath: param.string(), destFS: fileManagerParam, destPath: param.string() },
    returns: '-1, 0 or 1 as the source is smaller, equal or larger',
    async run({ srcFS, srcPath, destFS, destPath }, context): Promise<number> {
      const sizes = Promise.all([
        locateOn(context, srcFS, srcPath, 'read').then(sizeOf),
        locateOn(context, destFS, destPath, 'read').then(sizeOf),
      ])
      const [source, target] = await unlessAborted(context.signal, sizes)
      return Math.sign(source - target)
    },
  }),
  defineStep({
    name: 'FileManagerSteps.getFileListing',
    description: 'Lists the files of a folder by name. On SFTP it lists folders too, unless recursive.',
    kind: 'reads',
    params: listingParams,
    returns: 'a list of {fileName, size, directory, path}, where `path` is the parent folder',
    run: atPath<ValuesOf<typeof listingParams>>('read', async (location, { fileManager, recursive }, context) => {
      const { manager, path } = location
      const entry = await requireEntry(location)
      if (!entry.directory) return listed([entry], manager, fileManager, context)
      const deep = recursive ?? manager.objectStore
      const entries = await (deep ? listFilesBelow(manager, path) : manager.list(path))
      const shown = entries.filter(({ directory }) => isSftp(manager) || !directory)
      return listed(shown, manager, fileManager, context)
    }),
  }),
  defineStep({
    name: 'FileManagerSteps.getDirectoryListing',
    description: 'Lists the folders directly inside a folder, by name.',
    kind: 'reads',
    params: managedPathParams,
    returns: 'a list of {fileName, size, directory, path}, where `path` is the parent folder',
    run: atPath('read', async (location, { fileManager }, context) => {
      const { manager, path } = location
      if (!(await requireEntry(location)).directory)
        throw new MetalusError(`${manager.url(path)} is a file, not a folder.`)
      const folders = (await manager.list(path)).filter(({ directory }) => directory)
      return listed(folders, manager, fileManager, context)
    }),
  }),
]
