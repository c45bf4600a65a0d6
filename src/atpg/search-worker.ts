import { workerData } from 'piscina';
import { type SearchResult, TestGenerator } from './test-generator.js';

const generator = new TestGenerator(workerData.circuit, workerData.faults);

export default function search(fault: number): SearchResult {
  return generator.search(fault, workerData.effort);
}
