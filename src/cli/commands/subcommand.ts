import type { Subcommand } from '../process/command.js';

export const entry = (name: string, summary: string, load: Subcommand['load']): Subcommand => ({ name, summary, load });
