import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { buffer, text } from 'node:stream/consumers'
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { silentActivity } from '../../src/diagnostics/activity.js'
import { listFilesBelow } from '../../src/storage/file-manager.js'
import { Storage } from '../../src/storage/storage.js'
import { transferFile } from '../../src/storage/transfer.js'
import { bronzeOf, bronzeRows, bundledJob, CSV, DOWNLOAD_TO_BRONZE, deliveries } from '../bronze-rig.js'
import { httpServer, Job, readCsv, relay, writeJson } from '../connector-rig.js'
import { Project, sorted, step } from '../rig.js'
import { PASSWORD, SftpServer, USER } from '../sftp-server.js'
import { chunks, fileManagerContract } from '../storage/contract.js'

const { METALUS_TEST_HDFS_URL: HDFS, METALUS_TEST_WEBHDFS_URL: WEBHDFS } = process.env
const HTTP_ADDRESS = WEBHDFS.replace('webhdfs://', '')
const SETTINGS = { 'spark.hadoop.fs.defaultFS': HDFS, 'spark.hadoop.dfs.namenode.http-address': HTTP_ADDRESS }

beforeEach(() => () => vi.unstubAllEnvs())

async function open(url = HDFS, settings = SETTINGS) {
  const { manager } = await new Storage({ stateDirectory: '/unused', settings }).locate(url)
  onTestFinished(() => manager.close())
  return { manager, root: `/tests/${randomBytes(6).toString('hex')}` }
}

fileManagerContract('HDFS', open)

describe('pipelines on HDFS', () => {
  it('lands a file and its bronze data on fs.defaultFS, and keeps the state local', async () => {
    const { manager, root } = await open()
    const remote = new Project({ 'file.csv': deliveries(80_000) })
    vi.stubEnv('HOME', remote.path('home'))
    const server = await SftpServer.start(remote.dir)
    const globals = {
      ...{ sftpHost: '127.0.0.1', sftpPort: server.port, sftpUsername: USER, sftpPassword: PASSWORD },
      ...{ sftpInputPath: 'file.csv', inputReaderOptions: CSV, fileId: '007' },
      ...{ landingPath: `${root}/landing/`, bronzeZonePath: `${root}/bronze/` },
    }
    const job = bundledJob(DOWNLOAD_TO_BRONZE, globals, {}, SETTINGS)
    await job.succeeds()
    await job.succeeds()
    server.intercept = (name, _, at) => (name === 'READ' && at > 1_200_000 ? 'cut' : undefined)
    expect(await job.fails()).toContain('was lost')
    expect(await job.fails(job.run({ parameters: { fileId: '..' } }))).toContain('Refusing')

    const [part, landed, ...others] = await listFilesBelow(manager, root)
    expect([landed.path, others]).toEqual([`${root}/landing/007`, []])
    expect(await text(await manager.read(landed.path))).toBe(deliveries(80_000))
    remote.write({ 'bronze/part.parquet': await buffer(await manager.read(part.path)) })
    expect(await bronzeRows(remote.path('bronze'))).toEqual(bronzeOf(80_000, '007'))
    expect(await manager.stat(job.dir)).toBeUndefined()
    expect(job.has('.metalus/known_hosts')).toBe(true)
  })

  it('writes, appends to and reads partitioned folders by URL', async () => {
    const { root } = await open()
    const path = `${WEBHDFS}${root}/by kind`
    const write = (saveMode) =>
      step(saveMode, 'HDFSSteps.writeToPath', { dataFrame: '@in', path, options: { saveMode, partitionBy: ['kind'] } })
    const read = step('back', 'HDFSSteps.readFromPath', { path })
    const job = new Job([readCsv('in', 'in.csv'), write('overwrite'), write('append'), read, writeJson('back')], {
      'in.csv': 'n,kind\n1,a:b\n2,50% é+\n',
    })
    await job.succeeds()
    await job.succeeds(job.restart())
    const rows = [
      { n: '1', kind: 'a:b' },
      { n: '2', kind: '50% é+' },
    ]
    expect(sorted(job.jsonRows('out'))).toEqual(sorted([...rows, ...rows]))
  })

  it('says who was refused, without a secret that the path holds', async () => {
    const { manager, root } = await open()
    await manager.makeDirectory(root)
    vi.stubEnv('HADOOP_USER_NAME', 'visitor')
    const write = { ...writeJson('in', `${WEBHDFS}${root}/!{apiToken}/out`), id: 'write' }
    const job = new Job([readCsv('in', 'in.csv'), write], { 'in.csv': 'n\n1\n' }, { globals: { apiToken: 'hunter2' } })
    expect(await job.fails()).toMatch(/\*\*\*.*Permission denied: user=visitor.*HADOOP_USER_NAME/)
    job.expectNoTraceOf('hunter2')
  })

  it('explains an RPC port that was taken for the HTTP one', async () => {
    const { manager } = await open(HDFS, {})
    await expect(manager.stat('/')).rejects.toMatchObject({
      hint: expect.stringContaining('dfs.namenode.http-address'),
    })
  })
})

describe('a data node whose connection is cut in mid-file', () => {
  /** The real name node, with its redirects bent through a relay that cuts while `cuts` says so. */
  async function flaky(cuts) {
    const cutUploads = []
    const nameNode = await httpServer(async ({ method, url }, response) => {
      // Otherwise the data node may make the hidden file only after the clean-up has looked for it.
      await Promise.all(cutUploads)
      const answer = await fetch(`http://${HTTP_ADDRESS}${url}`, { method, redirect: 'manual' })
      response.statusCode = answer.status
      if (answer.status === 307) {
        const location = new URL(answer.headers.get('location'))
        const port = await relay(location, (_, upstream) => {
          const cutIfDue = () => upstream.bytesRead + upstream.bytesWritten > 500_000 && cuts()
          if (upstream.bytesWritten === 0) upstream.on('data', () => cutIfDue() && upstream.destroy(new Error('cut')))
          if (!cutIfDue()) return true
          if (!upstream.destroyed)
            cutUploads.push(new Promise((resolve) => upstream.unpipe().resume().on('close', resolve)))
          return false
        })
        response.setHeader('location', `http://127.0.0.1:${port}${location.pathname}${location.search}`)
      }
      return answer.text()
    })
    return open(nameNode.url.replace('http', 'webhdfs'))
  }

  it('is tried again, and never leaves half a file', async () => {
    let cutsLeft = 0
    const { manager, root } = await flaky(() => cutsLeft-- > 0)
    const content = randomBytes(3_000_000)
    const project = new Project({ source: content, landed: 'earlier' })
    const local = (name) => ({ manager: new Storage({ settings: {} }).local, path: project.path(name) })
    const remote = { manager, path: `${root}/file` }
    const transfer = (from, to, cuts) => {
      cutsLeft = cuts
      return transferFile(from, to, silentActivity())
    }
    await manager.write(remote.path, chunks('earlier'))
    await expect(transfer(local('source'), remote, 99)).rejects.toThrow(/was lost.*3 attempts/)
    expect(await manager.list(root)).toMatchObject([{ name: 'file', size: 7 }])
    await transfer(local('source'), remote, 1)
    await expect(transfer(remote, local('landed'), 99)).rejects.toThrow(/was lost.*3 attempts/)
    expect(project.read('landed')).toBe('earlier')
    await transfer(remote, local('landed'), 1)
    expect((await buffer(await local('landed').manager.read(project.path('landed')))).equals(content)).toBe(true)
  })
})

async function askNameNode(method, url, response) {
  const answer = await fetch(`http://${HTTP_ADDRESS}${url}`, { method, redirect: 'manual' })
  response.writeHead(answer.status, { location: answer.headers.get('location') ?? '' })
  return answer.text()
}

it.for(['CREATE', 'RENAME'])('copies a whole file when a cut upload arrives late, just before %s', async (op) => {
  let upload = ''
  let isLate = true
  const gateway = await httpServer(async ({ method, url }, response) => {
    if (url.includes('op=CREATE')) upload = `http://${HTTP_ADDRESS}${url}`
    if (isLate && url.includes(`op=${op}`)) {
      isLate = false
      const dataNode = (await fetch(upload, { method: 'PUT', redirect: 'manual' })).headers.get('location')
      // fetch rejects the 100 Continue that a data node sends unasked.
      const [late] = await once(request(dataNode, { method: 'PUT' }).end('the'), 'response')
      await text(late)
    }
    return askNameNode(method, url, response)
  })
  const { manager, root } = await open(gateway.url.replace('http', 'webhdfs'))
  const project = new Project({ source: 'the whole file' })
  const source = { manager: new Storage({ settings: {} }).local, path: project.path('source') }
  await transferFile(source, { manager, path: `${root}/file` }, silentActivity())
  expect(isLate).toBe(false)
  expect(await text(await manager.read(`${root}/file`))).toBe('the whole file')
  expect(await manager.list(root)).toMatchObject([{ name: 'file' }])
})

it('replaces a file through a gateway that ignores the option to overwrite', async () => {
  const gateway = await httpServer(async ({ method, url }, response) => {
    const plain = url.replace('&renameoptions=OVERWRITE', '')
    return askNameNode(method, plain, response)
  })
  const { manager, root } = await open(gateway.url.replace('http', 'webhdfs'))
  for (const content of ['first', 'the second']) await manager.write(`${root}/file`, chunks(content))
  expect(await manager.list(root)).toMatchObject([{ name: 'file', size: 10 }])
})
