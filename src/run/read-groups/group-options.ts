// Parses the values of --readGroup, --defaultRG, --setRG and --changeRG.
import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError, type Warn } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { quote } from '../../base/support/wording.js';
import { TAG_KEY } from '../../formats/header/characters.js';
import { type FieldEdit, OWN_FIELD } from '../../pipeline/regroup/field-edits.js';
import { type GroupEdit, GroupEdits } from './group-edits.js';
import { checkedField, GROUP_FIELDS, headerValueProblem, readGroupLine, type Remarks } from './group-fields.js';

const EXAMPLE = String.raw`'@RG\tID:x\tSM:y'`;
/** A tab, or \t with any number of backslashes, because workflow managers may double them. */
const TAB = /\t|\\+t/;

function remarksOn(flag: string, warn: Warn): Remarks {
  return { refuse: (problem) => refuseOption(`${flag}: ${problem}`), warn: (warning) => warn(`${flag}: ${warning}`) };
}

function splitField(field: string, flag: string, remedy: string): [tag: string, value: string] {
  const tag = field.slice(0, 2);
  if (field[2] !== ':' || !TAG_KEY.test(tag)) refuseOption(`${flag}: ${quote(field)} is not TAG:VALUE. ${remedy}`);
  return [tag, field.slice(3)];
}

/** SAM reserves lower-case tags for users, but `sm` is more likely a mistake for `SM`. */
function warnOfUnknownTag(tag: string, remarks: Remarks): void {
  if (GROUP_FIELDS.includes(tag)) return;
  if (GROUP_FIELDS.includes(tag.toUpperCase()))
    remarks.warn(`${tag} is read as a user-defined field. Did you mean ${tag.toUpperCase()}?`);
  else if (!/[a-z]/.test(tag)) remarks.warn(`SAM has no @RG field ${tag}. Its fields are ${GROUP_FIELDS.join(', ')}.`);
}

/** Catches fields that were separated by spaces or commas instead of tabs. DS may contain any text. */
function warnOfFieldInValue(tag: string, value: string, remarks: Remarks): void {
  const inner = GROUP_FIELDS.find((each) => value.includes(` ${each}:`) || value.includes(`,${each}:`));
  if (inner && tag !== 'DS')
    remarks.warn(
      `all of ${quote(value)} is read as ${tag}. If ${inner} is a separate field, give the option once for each field.`,
    );
}

export function setsSample(edits: readonly FieldEdit[]): boolean {
  return edits.some(({ tag, value }) => tag === 'SM' && value !== '');
}

/**
 * Parses an @RG line in the forms of bwa's -R and samtools' -r. It needs no SM if `edits` set one, and neither does
 * `--defaultRG`, which may name an existing line by its ID.
 */
export function parseReadGroup(
  flag: '--readGroup' | '--defaultRG',
  texts: readonly string[],
  warn: Warn,
  edits: readonly FieldEdit[] = [],
): ByteString {
  const remarks = remarksOn(flag, warn);
  const remedy = `Write it as ${EXAMPLE}, with the quotes.`;
  const fields = new Map<string, string>();
  for (const text of texts) {
    for (const field of text
      .trim()
      .split(TAB)
      .filter((part, index) => part && !(index === 0 && part === '@RG'))) {
      const [tag, value] = splitField(field, flag, remedy);
      if (fields.has(tag))
        remarks.refuse(
          `${tag} is given twice. The option describes one read group. For one read group per file, use --list.`,
        );
      if (value.trim() === '')
        remarks.refuse(`${tag} is empty. Give a value, or check the variable that should hold it.`);
      warnOfUnknownTag(tag, remarks);
      warnOfFieldInValue(tag, value, remarks);
      fields.set(tag, checkedField(tag, value, remarks));
    }
  }
  const missing = (flag === '--defaultRG' || setsSample(edits) ? ['ID'] : ['ID', 'SM']).find((tag) => !fields.has(tag));
  if (missing) refuseOption(`${flag} needs ID and SM, and has no ${missing}. ${remedy}`);
  return readGroupLine({ ID: '', ...Object.fromEntries(fields) });
}

/** `sample` is the value of `--sample`, when that option is short for `--setRG SM:...`. */
export function parseFieldEdits(texts: readonly string[], sample: string | undefined, warn: Warn): FieldEdit[] {
  const flag = '--setRG';
  const remarks = remarksOn(flag, warn);
  const edits = new Map<string, string>(sample === undefined ? [] : [['SM', sample]]);
  for (const text of texts) {
    const [tag, value] = splitField(text, flag, 'Write one field, such as SM:NA12878.');
    if (TAB.test(value)) remarks.refuse(`${quote(text)} contains a tab. Give ${flag} once for each field.`);
    if (edits.has(tag))
      remarks.refuse(`${tag} is set twice${tag === 'SM' && sample ? ', once by --sample' : ''}. Give it once.`);
    if (tag === 'ID' && value === '') remarks.refuse('a read group must have an ID. Give a value.');
    if (/^ +$/.test(value)) remarks.refuse(`${tag} has only spaces. Give a value, or nothing to remove the field.`);
    if (tag === 'SM' && value === '')
      remarks.warn('SM is removed, and GATK and Picard need it. Check the variable that should hold its value.');
    const word = /\{\w{3,}\}/.exec(value)?.[0];
    if (word)
      remarks.warn(`${word} is written literally. Only a two-letter tag, such as {SM}, is replaced by a field.`);
    warnOfUnknownTag(tag, remarks);
    warnOfFieldInValue(tag, value, remarks);
    const isFinal = value !== '' && value.search(OWN_FIELD) < 0;
    // A value that depends on the line is checked only for control characters.
    const checked = checkedField(tag, value, isFinal ? remarks : { ...remarks, warn: () => undefined });
    edits.set(tag, checked);
  }
  return [...edits].map(([tag, value]) => ({ tag, value: toByteString(value) }));
}

const CHANGE_EXAMPLE = String.raw`Write it as 'OLD:x\tSM:y', with the quotes.`;

/** Parses every `--changeRG`. Any value can be written exactly, so that `--mode inspect` can suggest the option. */
export function parseGroupEdits(texts: readonly string[], warn: Warn): GroupEdits {
  const edits = new GroupEdits();
  for (const text of texts) edits.add(parseGroupEdit(text, warn));
  return edits;
}

function parseGroupEdit(text: string, warn: Warn): GroupEdit {
  const origin = `--changeRG ${quote(text)}`;
  const remarks = remarksOn(origin, warn);
  const values = new Map<string, string>();
  // A doubled backslash is one backslash, also before a t.
  const fields = text.replace(/\\([\\t])/g, (_, escaped: string) => (escaped === 't' ? '\t' : '\\')).split('\t');
  for (const field of fields.filter(Boolean)) {
    const selector = /^(OLD|LANE):(.*)$/s.exec(field);
    const [key, value] = selector?.slice(1) ?? splitField(field, origin, CHANGE_EXAMPLE);
    const problem = headerValueProblem(key, value);
    if (problem) remarks.refuse(problem);
    if (values.has(key)) remarks.refuse(`${key} is given twice. Give the option once for each read group.`);
    if (value === '' && (selector || key === 'ID')) remarks.refuse(`${key} is empty. Give a value.`);
    if (!selector) warnOfUnknownTag(key, remarks);
    warnOfFieldInValue(key, value, remarks);
    values.set(key, selector || value === '' ? value : checkedField(key, value, { ...remarks, refuse: remarks.warn }));
  }
  const { OLD: oldId, LANE: lane, ...changes }: Partial<Record<string, string>> = Object.fromEntries(values);
  if (oldId === undefined) refuseOption(`${origin} needs OLD, the ID of the read group to change. ${CHANGE_EXAMPLE}`);
  if (Object.keys(changes).length === 0) refuseOption(`${origin} changes no field. ${CHANGE_EXAMPLE}`);
  if (lane !== undefined && !changes.ID) refuseOption(`${origin} needs ID, the new read group for that lane's reads.`);
  return {
    origin,
    oldId: toByteString(oldId),
    lane: lane && toByteString(lane),
    fields: Object.entries(changes).map(([tag, value = '']) => ({ tag, value: toByteString(value) })),
    refuse(problem) {
      throw new MergeBamError('INVALID_HEADER', `${origin}: ${problem}`);
    },
  };
}
