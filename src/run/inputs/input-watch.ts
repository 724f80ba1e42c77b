import { isRegularFile } from '../../base/io/paths.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';

/** Records the state of the files among `paths`. Returns a function that throws if one has changed or been replaced. */
export function watchInputs(paths: readonly string[]): () => void {
  const files = paths.filter(isRegularFile).map((path) => new FileSource(path, statInput(path)));
  return () => files.forEach((file) => file.confirmUnchanged());
}
