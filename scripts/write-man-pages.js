// Writes the manual page for both names of the command.
import { mkdirSync, writeFileSync } from 'node:fs';
import { manPage } from '../dist/cli/man-page.js';

mkdirSync('dist/man', { recursive: true });
writeFileSync('dist/man/mergeBam.1', manPage());
writeFileSync('dist/man/rgMergeBam.1', '.so man1/mergeBam.1\n');
