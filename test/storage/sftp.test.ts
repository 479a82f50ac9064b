import { createHmac, randomBytes } from 'node:crypto'
import { appendFileSync, closeSync, openSync, readFileSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import ssh2 from 'ssh2'
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { silentActivity } from '../../src/diagnostics/activity.js'
import { LocalFileManager } from '../../src/storage/local.js'
import { SftpFileManager } from '../../src/storage/sftp/manager.js'
import { transferFile } from '../../src/storage/transfer.js'
import { Project } from '../rig.js'
import { newKey, PASSWORD, SftpServer, USER } from '../sftp-server.js'
import { chunks, fileManagerContract } from './contract.js'

const CONTENT = randomBytes(400_000)

beforeEach(() => () => vi.unstubAllEnvs())

async function setUp() {
  const project = new Project({ 'server/data': CONTENT, landed: 'earlier' })
  vi.stubEnv('HOME', project.path('home'))
  vi.stubEnv('SSH_AUTH_SOCK', '')
  const server = await SftpServer.start(project.path('server'))
  const connect = (options = {}) => {
    const manager = new SftpFileManager({
      ...{ host: '127.0.0.1', port: server.port, username: USER, password: PASSWORD },
      ...{ strictHostChecking: false, timeoutMs: 60_000, stateDirectory: project.path('.metalus') },
      ...options,
    })
    onTestFinished(() => manager.close())
    return manager
  }
  const local = { manager: new LocalFileManager(), path: project.path('landed') }
  const download = (options = {}, activity = silentActivity()) =>
    transferFile({ manager: connect(options), path: 'data' }, local, activity)
  const leftovers = () => project.files('.').filter((name) => name.includes('.metalus-'))
  return { project, server, connect, download, local, leftovers, name: `[127.0.0.1]:${server.port}` }
}

fileManagerContract('an SFTP server without extensions', async () => ({
  manager: (await setUp()).connect(),
  root: 'in/home',
}))

describe('logging in', () => {
  it('takes a key as text or as a file, with its passphrase', async () => {
    const { project, server, connect } = await setUp()
    server.clientKey = newKey('open sesame')
    project.write({ 'keys/id': server.clientKey.text })
    const withKey = (privateKey, passphrase) => connect({ password: undefined, privateKey, passphrase }).connect()
    await withKey(server.clientKey.text, 'open sesame')
    await withKey('keys/id', 'open sesame')
    await expect(withKey('keys/id')).rejects.toThrow(/private key cannot be used.*passphrase/)
    await expect(withKey('keys/absent')).rejects.toThrow('does not exist')
    await expect(withKey(newKey().text)).rejects.toThrow('it refused the key')
  })

  it("uses the agent, and the user's own key when the agent has gone", async () => {
    const { project, server, connect } = await setUp()
    const login = () => connect({ password: undefined }).connect()
    await expect(login()).rejects.toThrow('there is no password, key or agent')
    const { parsed, text } = server.clientKey
    const agent = createServer((socket) => {
      const protocol = new ssh2.AgentProtocol(false)
      protocol.on('identities', (request) => protocol.getIdentitiesReply(request, [parsed]))
      protocol.on('sign', (request, _, data) => protocol.signReply(request, sshSignature(parsed.sign(data))))
      socket.pipe(protocol).pipe(socket)
    })
    await new Promise((resolve) => agent.listen(project.path('agent'), resolve))
    vi.stubEnv('SSH_AUTH_SOCK', project.path('agent'))
    await login().finally(() => agent.close())
    project.write({ 'home/.ssh/id_ecdsa': text })
    await login()
  })

  it('answers a password prompt', async () => {
    const { server, connect } = await setUp()
    server.methods = ['keyboard-interactive']
    expect(await connect().stat('data')).toMatchObject({ size: CONTENT.length })
  })

  it('tries a wrong password once, and closes the connection', async () => {
    const { server, download } = await setUp()
    await expect(download({ password: 'wrong' })).rejects.toThrow(/Authentication as loader .* refused the password/)
    expect(server.connections).toBe(1)
    await expect.poll(() => server.sockets.size).toBe(0)
  })
})

/** An ECDSA signature, from DER to SSH's two numbers. */
function sshSignature(der) {
  const r = der.subarray(4, 4 + der[3])
  const s = der.subarray(6 + der[3])
  return Buffer.concat([r, s].flatMap((number) => [Buffer.from([0, 0, 0, number.length]), number]))
}

describe('host keys', () => {
  it('refuses an unknown host when strict, and remembers it when not', async () => {
    const { project, server, connect, name } = await setUp()
    const refusal = await connect({ strictHostChecking: true })
      .connect()
      .catch((error) => error)
    expect(refusal.message).toMatch(/is not known. It is ecdsa-sha2-nistp256 SHA256:/)
    expect(refusal.hint).toContain(`${name} ${server.hostKey.line}`)
    await Promise.all([connect().connect(), connect().connect()])
    expect(project.read('.metalus/known_hosts')).toBe(`${name} ${server.hostKey.line}\n`)
  })

  it('refuses a changed key even when not strict, before any password is sent', async () => {
    const { server, connect } = await setUp()
    await connect().connect()
    server.hostKey = newKey()
    const authenticate = vi.spyOn(server, 'authenticate')
    await expect(connect().connect()).rejects.toMatchObject({
      message: expect.stringContaining('has changed'),
      hint: expect.stringContaining('known_hosts:1'),
    })
    expect(authenticate).not.toHaveBeenCalled()
  })

  it("reads OpenSSH's format: hashed names, patterns, exceptions and revocations", async () => {
    const { project, server, connect, name } = await setUp()
    const { line } = server.hostKey
    const check = (text) => {
      project.write({ 'home/.ssh/known_hosts': `# comment\r\n${text}\r\n` })
      return connect({ strictHostChecking: true }).connect()
    }
    const salt = randomBytes(20)
    await check(`|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')} ${line}`)
    await check(`other,[127.0.0.?]:* ${line} a comment`)
    await expect(check(`*,!${name} ${line}`)).rejects.toThrow('is not known')
    await expect(check(`127.0.0.1 ${line}`)).rejects.toThrow('is not known')
    await expect(check(`${name} ssh-ed25519 AAAA`)).rejects.toThrow('has changed')
    await expect(check(`${name} ${line}\n@revoked * ${line}`)).rejects.toThrow(/revoked at .*known_hosts:3/)
    await expect(connect({ knownHosts: 'absent' }).connect()).rejects.toThrow('absent does not exist')
  })
})

describe('transfers', () => {
  it('gets every byte from a server whose reads are short by varying amounts', async () => {
    const { server, connect } = await setUp()
    let reads = 0
    server.intercept = (name) => (name === 'READ' ? [5000, 1, 31_000, 777][reads++ % 4] : undefined)
    expect((await buffer(await connect().read('data'))).equals(CONTENT)).toBe(true)
  })

  it('reads only a bounded way ahead of its consumer', async () => {
    const { project, server, connect } = await setUp()
    project.write({ 'server/large': Buffer.alloc(20_000_000) })
    let furthest = 0
    server.intercept = (name, _, position) => {
      if (name === 'READ') furthest = Math.max(furthest, position)
    }
    const manager = connect()
    let consumed = 0
    for await (const chunk of await manager.read('large')) {
      consumed += chunk.length
      if (consumed > 2_500_000) break
    }
    await manager.stat('large')
    expect(furthest - consumed).toBeGreaterThan(1_000_000)
    expect(furthest - consumed).toBeLessThan(5_000_000)
  })

  it('tries again after a cut, and reports progress', async () => {
    const { project, server, download } = await setUp()
    server.intercept = (name, _, at) =>
      name === 'READ' && at > 100_000 && server.connections === 1 ? 'cut' : undefined
    const progress = vi.fn()
    await download({}, { ...silentActivity(), progress })
    expect(readFileSync(project.path('landed')).equals(CONTENT)).toBe(true)
    expect(progress).toHaveBeenLastCalledWith({ done: CONTENT.length, total: CONTENT.length, unit: 'bytes' })
  })

  it.for([
    ['is always cut', 'cut', /was lost. Gave up after 3 attempts/],
    ['stalls', 'hang', /Timed out/],
    ['ends early', 0, /has 400000 bytes, but \d+ were received/],
    ['cannot be read', new Error('Disk fault'), /Cannot read sftp:\/\/loader@.*\/~\/data: Disk fault/],
  ])('keeps the earlier file when a download %s', async ([, order, message]) => {
    const { project, server, download, leftovers } = await setUp()
    server.intercept = (name, _, at) => (name === 'READ' && at > 100_000 ? order : undefined)
    await expect(download(order === 'hang' ? { timeoutMs: 300 } : {})).rejects.toThrow(message)
    expect(project.read('landed')).toBe('earlier')
    expect(leftovers()).toEqual([])
  })

  it('refuses a file that grows while it is read', async () => {
    const { project, server, download } = await setUp()
    server.intercept = (name) => (name === 'OPEN' ? appendFileSync(project.path('server/data'), 'more') : undefined)
    await expect(download()).rejects.toThrow('changed while it was being read')
    expect(project.read('landed')).toBe('earlier')
  })

  it('stops at once when interrupted, though the server is silent', async () => {
    const { server, download, leftovers } = await setUp()
    const interrupt = new AbortController()
    server.intercept = (name) => (name === 'READ' ? (interrupt.abort() ?? 'hang') : undefined)
    await expect(download({ timeoutMs: 1e9 }, silentActivity(interrupt.signal))).rejects.toThrow('aborted')
    expect(leftovers()).toEqual([])
  })

  it('finishes an upload whichever answer is lost', async () => {
    for (const [lost, nth] of [
      ['WRITE', 1],
      ['RENAME', 1],
      ['RENAME', 2],
      ['REMOVE', 1],
    ]) {
      const { project, server, connect, local, leftovers } = await setUp()
      let seen = 0
      server.afterwards = (name) => (name === lost && ++seen === nth ? 'cut' : undefined)
      await transferFile(local, { manager: connect(), path: 'data' }, silentActivity())
      expect([project.read('server/data'), server.connections, leftovers()], lost).toEqual(['earlier', 2, []])
    }
  })

  it('keeps a checked upload whole when the open of a lost connection arrives late', async () => {
    const { project, server, connect, local } = await setUp()
    const late = []
    const open = (path, mode) => {
      try {
        closeSync(openSync(path, mode))
      } catch (error) {
        if (error.code !== 'EEXIST') throw error
      }
    }
    server.intercept = (name, path, flags) => {
      if (name === 'OPEN' && server.connections === 1) {
        late.push(() => open(project.path(`server/${path}`), ssh2.utils.sftp.flagsToString(flags)))
        return 'cut'
      }
      if (name === 'RENAME') late.pop()?.()
    }
    await transferFile(local, { manager: connect(), path: 'data' }, silentActivity())
    expect([project.read('server/data'), server.connections, late]).toEqual(['earlier', 2, []])
  })

  it('uploads to a server that cannot open a file exclusively', async () => {
    const { project, server, connect } = await setUp()
    const isExclusive = (flags) => flags & ssh2.utils.sftp.OPEN_MODE.EXCL
    server.intercept = (name, _, flags) => (name === 'OPEN' && isExclusive(flags) ? new Error('Bad flags') : undefined)
    await connect().write('data', chunks('new'))
    expect(project.read('server/data')).toBe('new')
  })

  it('keeps the old file when the server has no room for the new one', async () => {
    const { project, server, connect, leftovers } = await setUp()
    server.intercept = (name) => (name === 'WRITE' ? new Error('No space left') : undefined)
    await expect(connect().write('data', chunks('new'))).rejects.toThrow(/Cannot write .*data: No space left/)
    expect(readFileSync(project.path('server/data')).equals(CONTENT)).toBe(true)
    expect(leftovers()).toEqual([])
  })

  it('removes a link without following it', async () => {
    const { project, connect } = await setUp()
    project.write({ 'server/kept/file': 'x', 'server/doomed/file': 'y' })
    symlinkSync('../kept', project.path('server/doomed/link'))
    await connect().remove('doomed')
    expect(project.files('server')).toEqual(['data', 'kept/file'])
  })
})
