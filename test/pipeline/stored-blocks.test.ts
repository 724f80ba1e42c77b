import { expect, test } from 'vitest';
import { inflateOne } from '../support/inflate';

test.for([
  ['one block', '010200fdff4143', 'AC'],
  ['two blocks', '000100feff41010100feff43', 'AC'],
  ['a wrong complement of the length', '010200fcff4143', undefined],
  ['a length past the end', '010300fcff4143', undefined],
  ['no last block', '000200fdff4143', undefined],
  ['fewer bytes than the BGZF block states', '010100feff41', undefined],
])('a stored stream with %s', ([, stream, contents]) => {
  expect(inflateOne(Buffer.from(stream, 'hex'), 2)?.toString()).toBe(contents);
});
