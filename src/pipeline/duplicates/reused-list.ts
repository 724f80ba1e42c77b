import { doubled } from '../batch/record-batch.js';

/** A list of integers that the jobs of one thread use in turn. Long arrays would keep the garbage collector busy. */
export class ReusedList {
  private words: Int32Array = new Int32Array(1024);
  length = 0;

  emptied(): this {
    this.length = 0;
    return this;
  }

  push(word: number): void {
    if (this.length === this.words.length) this.words = doubled(this.words);
    this.words[this.length++] = word;
  }

  contents(): Int32Array {
    return this.words.subarray(0, this.length);
  }
}
