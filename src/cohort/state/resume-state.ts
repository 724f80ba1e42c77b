import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isRegularFile, realTarget, refuseProtected } from '../../base/io/paths.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import type { MergeReport } from '../../run/results/report.js';
import { asInVersion1 } from '../older-releases/state-version-1.js';
import {
  type FileSnapshot,
  hasContentsOf,
  type InputSnapshot,
  snapshotOfInput,
  snapshotOf,
  wasAt,
} from './file-snapshots.js';
import { readPreviousLog } from './previous-log.js';
import type { OutputCounts, Recipe, RecipeValues, SavedState } from './saved-state.js';
import { readState, snapshotBeside, writeState } from './state-file.js';
import { haveSameSettings } from './same-settings.js';

/** An output that a run is asked for. */
export interface WantedOutput {
  readonly output: string;
  readonly inputs: readonly { readonly path: string; readonly values: object }[];
  readonly settings: RecipeValues;
  readonly overwrite?: boolean;
}

/** Knows whether an output is complete, and whether it may be replaced: its originals may have been deleted. */
export class ResumeState {
  readonly recipe: Recipe;
  /** The inputs that are listed but do not exist. */
  readonly missingInputs: readonly string[];
  private comparedOutput: FileSnapshot | undefined;

  /** Create it before the work starts, so that an input that changes during the run is processed again next time. */
  constructor(private readonly wanted: WantedOutput) {
    const { output, settings } = wanted;
    const inputs = wanted.inputs.map(({ path, values }) => ({ file: snapshotOfInput(path, dirname(output)), values }));
    this.recipe = JSON.parse(JSON.stringify({ inputs, settings })) as Recipe;
    this.missingInputs = wanted.inputs.filter((_, index) => inputs[index].file.size < 0).map(({ path }) => path);
  }

  /** The counts of an earlier run, if its output is unchanged and is what this run would make. */
  completed(): OutputCounts | undefined {
    const saved = readState(this.wanted.output);
    if (!saved?.result || this.differenceFrom(saved)) return undefined;
    return { reads: saved.result.reads, readGroups: saved.result.readGroups };
  }

  /** Throws if an input is missing, or if replacing the output would lose reads that this run's inputs do not have. */
  requireMayWrite(): void {
    const { output, overwrite } = this.wanted;
    if (this.missingInputs.length > 0) throw this.cannotMakeAgain();
    refuseProtected(output);
    if (overwrite || !existsSync(output)) return;
    if (lacksState(this.wanted)) return this.requireLoggedInputs();
    const originals = statesOf(output).flatMap(({ recipe }) => recipe.inputs.map(({ file }) => file));
    const missing = originals.filter((old) => !this.recipe.inputs.some(({ file }) => hasContentsOf(old, file)));
    const names = [...new Set(missing.map((recorded) => this.describe(recorded)))];
    if (names.length > 0) throw this.mustKeep(`it was made from ${fewOf(names)}, which this run does not have`);
  }

  /** Names and dates cannot show where an output without a state came from, so `findDoubt` compares its reads. */
  async requireSameReads(findDoubt: () => Promise<string | undefined>): Promise<void> {
    if (!lacksState(this.wanted)) return;
    this.comparedOutput = snapshotOf(this.wanted.output);
    const doubt = await findDoubt();
    if (doubt) throw this.mustKeep(`its state is lost, and ${doubt}`);
  }

  /** After this, whenever the run crashes, the file at the output path has a state that names its inputs. */
  saveBeforeCommit(): Promise<void> {
    const { output } = this.wanted;
    // Another run may have finished since this one began.
    this.requireMayWrite();
    if (lacksState(this.wanted) && !isDeepStrictEqual(this.comparedOutput, snapshotOf(output)))
      throw this.mustKeep('another program wrote it during this run');
    const replaces = { output: snapshotBeside(output), state: readState(output) };
    return writeState(output, { recipe: this.recipe, replaces });
  }

  save({ output: { path }, reads, readGroups }: MergeReport): Promise<void> {
    const own = sidecarPathsOf(path).filter((each) => each.startsWith(path) && existsSync(each));
    const outputs = [path, ...own].map((each) => snapshotBeside(path, each));
    return writeState(path, { recipe: this.recipe, result: { outputs, reads, readGroups: readGroups.length } });
  }

  /** A clause that says how the saved output differs from the wanted one. */
  private differenceFrom({ recipe, result }: SavedState): string | undefined {
    const { output } = this.wanted;
    if (!result) return 'the run that made it was stopped just before it finished';
    const changed = result.outputs.find((saved) => !isDeepStrictEqual(saved, snapshotBeside(output, saved.path)));
    if (changed) return `${changed.path} has been changed or removed since it was made`;
    const wanted = recipe.isFromVersion1 ? asInVersion1(this.recipe) : this.recipe;
    if (wanted.inputs.length !== recipe.inputs.length || !recipe.inputs.every(({ file }, at) => this.isInput(file, at)))
      return 'it was made from other files';
    return haveSameSettings(wanted, recipe) ? undefined : 'it was made with other settings';
  }

  private isInput(recorded: InputSnapshot, index: number): boolean {
    const { output, inputs } = this.wanted;
    const { file } = this.recipe.inputs[index];
    if (file.size < 0) return wasAt(recorded, inputs[index].path, dirname(output));
    return file.modified === recorded.modified && hasContentsOf(recorded, file);
  }

  private cannotMakeAgain(): MergeBamError {
    const { output } = this.wanted;
    const saved = readState(output);
    const difference = saved && this.differenceFrom(saved);
    const cause = `${output} cannot be made without ${fewOf(this.missingInputs)}, which no longer exists`;
    const remedy =
      "Restore the originals, or remove this output's rows from the table. For new files, use another --outDir.";
    const kept = difference && existsSync(output) ? ` The existing output is kept, although ${difference}.` : '';
    return new MergeBamError('FILE_NOT_FOUND', `${cause}.${kept} ${remedy}`);
  }

  private describe({ path }: InputSnapshot): string {
    return this.recipe.inputs.some(({ file }) => file.path === path) ? `an earlier file at ${path}` : path;
  }

  /** Spares the comparison of reads if the log already shows that the output was made from other files. */
  private requireLoggedInputs(): void {
    const { output, inputs } = this.wanted;
    const known = new Set(inputs.flatMap(({ path }) => path.split(', ')));
    const others = readPreviousLog(output).inputs.filter((name) => !known.has(name));
    if (others.length > 0) throw this.mustKeep(`its state is lost, and it was made from ${fewOf(others)}`);
  }

  private mustKeep(cause: string): MergeBamError {
    const remedy = 'Use another --outDir, or add --overwrite if you no longer need those reads.';
    const message = `${this.wanted.output} is kept, since it may be the only copy: ${cause}. ${remedy}`;
    return new MergeBamError('WOULD_OVERWRITE', message);
  }
}

/** An output that is a link may have a state beside the link, beside its target, or both. */
function statesOf(output: string): SavedState[] {
  return [output, realTarget(output)].flatMap((path) => readState(path) ?? []);
}

/** Whether the run would replace a file of unknown origin. States are hidden files, which `mv out/*` leaves behind. */
export function lacksState({ output, overwrite }: WantedOutput): boolean {
  return !overwrite && isRegularFile(output) && snapshotOf(output).size > 0 && statesOf(output).length === 0;
}
