import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test as base, expect } from 'vitest';
import { mergeBam, SamFileReader, SamFileWriter } from '../../dist/index.js';
import { HEADER, samText, splitSam } from './records';
import { samtools } from './tools';
import { runWarm } from './warm-command';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COMMAND = join(ROOT, 'bin/mergeBam.js');
const TIMEOUT_MS = 100_000;

const wordsOf = (args) => (typeof args === 'string' ? args.split(' ') : args);

const resultOf = ({ status, stdout, stderr }) => ({
  status,
  bytes: stdout,
  stdout: String(stdout),
  stderr: String(stderr),
});

/** A folder in which the built command is run. Arguments are an array, or a string with spaces between them. */
export class Workspace {
  folder = mkdtempSync(join(tmpdir(), 'mergebam-test-'));

  path = (name) => join(this.folder, name);
  has = (name) => existsSync(this.path(name));
  bytes = (name) => readFileSync(this.path(name));
  text = (name) => readFileSync(this.path(name), 'utf8');
  json = (name) => JSON.parse(this.text(name));
  names = (folder = '.') => readdirSync(this.path(folder)).sort();
  samtools = (args) => samtools(wordsOf(args), { cwd: this.folder });

  write(name, contents) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents);
    return this.path(name);
  }

  sam(name, records, header = HEADER) {
    return this.write(name, samText(records, header));
  }

  async bam(name, records, header = HEADER, options = {}) {
    const reader = await SamFileReader.open(this.sam('.source.sam', records, header), { threads: 1 });
    // This makes its folder. To replace a file would start a process, for its ACL.
    rmSync(this.write(name, ''));
    const writer = await SamFileWriter.open(this.path(name), reader.header, { threads: 1, ...options });
    for await (const record of reader) await writer.write(record);
    await writer.close();
    await reader.close();
    rmSync(this.path('.source.sam'));
    return this.path(name);
  }

  /** The header lines and records of a file in any format. */
  async read(name, options = {}) {
    const reader = await SamFileReader.open(this.path(name), { threads: 1, ...options });
    const records = [];
    for await (const record of reader) records.push(String(record));
    await reader.close();
    return { header: reader.header.lines(), records };
  }

  /** With `options` for spawnSync, or with MERGEBAM_NEW_PROCESSES set, the command gets a process of its own. */
  run(args, options = {}) {
    if (Object.keys(options).length === 0 && !process.env.MERGEBAM_NEW_PROCESSES)
      return resultOf(runWarm(wordsOf(args), { cwd: this.folder, timeout: TIMEOUT_MS }));
    return this.#spawn(process.execPath, [COMMAND, ...wordsOf(args)], options);
  }

  /** In bash, where `mergeBam` is the command. */
  shell(script, options = {}) {
    const prelude = 'NODE=$0 COMMAND=$1; mergeBam() { "$NODE" "$COMMAND" "$@"; }; set -o pipefail;';
    return this.#spawn('bash', ['-c', `${prelude} ${script}`, process.execPath, COMMAND], options);
  }

  start(args) {
    return spawn(process.execPath, [COMMAND, ...wordsOf(args)], { cwd: this.folder });
  }

  succeed(args, options = {}) {
    const run = this.run(args, options);
    expect(run.status, run.stderr).toBe(0);
    return run;
  }

  /** Merges to stdout, and gives the SAM with the messages. */
  merged(args, options = {}) {
    const run = this.succeed([...wordsOf(args), '--out', '-'], options);
    return { ...splitSam(run.stdout), warnings: run.stderr.split('\n').filter((line) => line.startsWith('WARNING: ')) };
  }

  /** Expects a refusal with no stack trace that leaves nothing but a log, and gives its message. */
  refuse(args, status = 1, options = {}) {
    const before = this.names();
    const run = this.run(args, options);
    expect(run.status, run.stderr).toBe(status);
    expect(run.stderr).toMatch(/^ERROR: /m);
    expect(run.stderr).not.toMatch(/^\s+at .*:\d+|Unexpected failure/m);
    expect(this.names().filter((name) => !before.includes(name) && !name.endsWith('.log'))).toEqual([]);
    return run.stderr;
  }

  /** In this process, for tests of many cases. Gives the error, or undefined on success. */
  async failureOf(inputs, output = 'out.bam', options = {}) {
    const run = mergeBam({ inputs: inputs.map(this.path), output: this.path(output), threads: 1, ...options });
    return run.then(() => undefined).catch((error) => error);
  }

  #spawn(command, args, options) {
    return resultOf(
      spawnSync(command, args, { cwd: this.folder, maxBuffer: 2 ** 30, timeout: TIMEOUT_MS, ...options }),
    );
  }
}

/** Gives each test a workspace of its own as `at`. */
export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's needs from this pattern.
  at: async ({}, use) => {
    const workspace = new Workspace();
    await use(workspace);
    rmSync(workspace.folder, { recursive: true, force: true });
  },
});
