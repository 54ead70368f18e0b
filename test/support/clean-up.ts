// Runs with each test file, while the other support modules load once per worker.
import { afterAll } from "vitest";
import { removeFolders } from "./files.js";

afterAll(removeFolders);
