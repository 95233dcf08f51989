#!/usr/bin/env node
import { Command } from "commander";
import { serve } from "./server/serve.js";
import { addSettingOptions, resolveSettings, SettingsError } from "./server/settings.js";

const program = new Command("defeq").description("A conversion service for proof checkers");

addSettingOptions(program.command("serve").description("serve the HTTP API")).action(async (flags: object) => {
  try {
    await serve(resolveSettings(flags));
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    program.error(error.message, { exitCode: 2 });
  }
});

await program.parseAsync();
