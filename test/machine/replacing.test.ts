import { chmodSync, chownSync, linkSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { afterEach, describe, expect, vi } from 'vitest';
import { SamFileHeader, SamFileWriter } from '../../dist/index.js';
import { fileHandlePrototype, systemError } from '../support/file-system';
import { record } from '../support/records';
import { hasAcl } from '../support/tools';
import { test } from '../support/workspace';

const isRoot = process.getuid?.() === 0;

afterEach(() => void vi.restoreAllMocks());

async function replace(at, output = 'x.bam', options = {}) {
  at.sam('a.sam', [record()]);
  expect(await at.failureOf(['a.sam', 'a.sam'], output, options)).toBeUndefined();
}

function accessOf(path) {
  const { uid, gid, mode } = statSync(path);
  return `${uid}:${gid} ${(mode & 0o7777).toString(8)}`;
}

describe('a write-protected file', () => {
  test.for(['x.bam', 'x.bam.bai', 'r.json'])('%s is refused, and everything stays', async (name, { at }) => {
    const names = ['x.bam', 'x.bam.bai', 'r.json'];
    for (const each of names) at.write(each, 'older');
    at.sam('a.sam', [record()]);
    chmodSync(at.path(name), 0o444);
    const failure = await at.failureOf(['a.sam', 'a.sam'], 'x.bam', { index: true, report: at.path('r.json') });
    expect(failure).toMatchObject({
      code: 'WOULD_OVERWRITE',
      message: expect.stringContaining(`${name}: it is write`),
    });
    expect(names.map(at.text)).toEqual(['older', 'older', 'older']);
    expect(at.names()).toHaveLength(4);
  });

  test("is refused by the library's writer, also if it was protected meanwhile", async ({ at }) => {
    const path = at.write('x.bam', 'older');
    const writer = await SamFileWriter.open(path, new SamFileHeader());
    chmodSync(path, 0o444);
    await expect(writer.close()).rejects.toMatchObject({ code: 'WOULD_OVERWRITE' });
    await expect(SamFileWriter.open(path, new SamFileHeader())).rejects.toMatchObject({ code: 'WOULD_OVERWRITE' });
    expect([at.names(), at.text('x.bam')]).toEqual([['x.bam'], 'older']);
  });
});

describe('a replaced file', () => {
  test.skipIf(!isRoot)('keeps its owner, group and mode', async ({ at }) => {
    chownSync(at.write('x.bam', 'older'), 4141, 4242);
    chmodSync(at.path('x.bam'), 0o640);
    await replace(at);
    expect(accessOf(at.path('x.bam'))).toBe('4141:4242 640');
  });

  test.skipIf(!isRoot).for([
    ['640', '600'],
    ['664', '644'],
    ['604', '600'],
  ])('with mode %s and a group that we cannot give gets %s', async ([before, after], { at }) => {
    chownSync(at.write('x.bam', 'older'), 0, 4242);
    chmodSync(at.path('x.bam'), before);
    vi.spyOn(await fileHandlePrototype(), 'chown').mockRejectedValue(systemError('EPERM'));
    await replace(at);
    expect(accessOf(at.path('x.bam'))).toBe(`0:0 ${after}`);
  });

  test.skipIf(!hasAcl).for([
    ['an ACL whose mask is wider than its group', 'chmod 600 x.bam; setfacl -m u:4141:rw x.bam'],
    ['an ACL that shuts one user out', 'chmod 644 x.bam; setfacl -m u:4141:- x.bam'],
    ['no ACL, in a folder with a default one', 'chmod 640 x.bam; setfacl -d -m u:4141:rw .'],
    ['an ACL, in a folder with another', 'setfacl -m g:4242:r x.bam; setfacl -d -m u:4141:rw .'],
  ])('with %s keeps exactly that', async ([, setUp], { at }) => {
    const before = at.shell(`set -e; echo older >x.bam; ${setUp}; getfacl -n x.bam`);
    expect(before.status, before.stderr).toBe(0);
    await replace(at);
    expect(at.shell('getfacl -n x.bam').stdout).toBe(before.stdout);
  });
});

describe('side files', () => {
  const besideInput = (at) => at.names().filter((name) => name !== 'a.sam');

  test.for([
    ['x.bam', 'x.bam.bai x.bai x.bam.csi x.csi x.bam.pbi x.bam.md5 x.bam.flagstat x.bam.idxstats x.bam_mqc.json'],
    ['x.sam.gz', 'x.sam.gz.tbi x.sam.gz.csi x.sam.gz.gzi x.sam.gz.crai'],
  ])('of an older %s are removed', async ([output, names], { at }) => {
    for (const name of names.split(' ')) at.write(name, 'older');
    await replace(at, output);
    expect(besideInput(at)).toEqual([output]);
  });

  test.for([
    ['x', 'x.bam x.bai x.csi x.md5 x.flagstat'],
    ['x', 'x.cram x.crai'],
    ['x.bam', 'x.cram x.crai x.cram.crai x.bam.log.md5'],
    ['x.bam', 'x x.bai'],
  ])('beside a new %s stay where they serve another file: %s', async ([output, names], { at }) => {
    for (const name of names.split(' ')) at.write(name, 'older');
    await replace(at, output);
    expect(besideInput(at)).toEqual([output, ...names.split(' ')].sort());
  });

  test('of a second name of the older file stay', async ({ at }) => {
    linkSync(at.write('x.bam', 'older'), at.path('x'));
    at.write('x.bai', 'older');
    await replace(at, 'x');
    expect(besideInput(at)).toEqual(['x', 'x.bai', 'x.bam']);
  });

  test("are not written through a link to another file's", async ({ at }) => {
    for (const name of ['y.bam', 'y.bam.bai']) at.write(name, 'older');
    symlinkSync('y.bam.bai', at.path('x.bam.bai'));
    await replace(at, 'x.bam', { index: true });
    expect([at.text('y.bam.bai'), at.text('x.bam.bai').slice(0, 3)]).toEqual(['older', 'BAI']);
  });

  test('keep the links that lead to their successors, and lose the others', async ({ at }) => {
    for (const name of ['real.bam', 'real.bam.bai']) at.write(name, 'older');
    const links = { 'x.bam': 'real.bam', 'x.bam.bai': 'real.bam.bai', 'x.bai': 'x.bam.bai' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, at.path(name));
    await replace(at, 'x.bam', { index: true });
    expect(Object.keys(links).filter((name) => !lstatSync(at.path(name)).isSymbolicLink())).toEqual([]);
    expect(at.text('x.bai').slice(0, 3)).toBe('BAI');
    await replace(at);
    expect(besideInput(at)).toEqual(['real.bam', 'x.bam']);
  });
});
