import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { demangle, plainName } from "../../../src/formats/demangle/demangle.js";
import { unique } from "../../../src/util/collections.js";
import { lazy } from "../../../src/util/lazy.js";
import { SPELLINGS } from "../../formats/demangle/spellings.js";
import { folderWith, hasShared, shared } from "../../support/files.js";
import { tool } from "../../support/toolchain.js";

const TEMPLATE_HEAVY_PROGRAM = `
#include <algorithm>
#include <functional>
#include <iostream>
#include <map>
#include <regex>
#include <variant>
template <class... F> struct Overloaded : F... { using F::operator()...; };
template <class... F> Overloaded(F...) -> Overloaded<F...>;
int main(int count, char **words) {
  std::string text = words[1];
  std::cout << std::regex_replace(text, std::regex(words[2]), "x");
  std::variant<int, std::string, std::vector<double>> a = text, b = 1;
  std::visit(Overloaded{[](int) {}, [](auto &&list) { std::cout << list.size(); }}, a);
  std::visit([](auto &&...) {}, a, b);
  std::map<std::string, std::function<int(int)>> actions;
  actions["add"] = [&](int x) { return x + count; };
  actions["next"] = std::bind(std::plus<>{}, 1, std::placeholders::_1);
  std::apply([](auto...) {}, std::tuple_cat(std::make_tuple(1, text), std::tie(count)));
  std::sort(text.begin(), text.end(), [](auto x, auto y) { return x > y; });
  return a < b;
}`;

const mangledNamesIn = (text) => unique(text.match(/\b_Z[\w$.]+/g));

function libraryNames(prefix) {
  return mangledNamesIn(tool(`${prefix}nm`, [tool(`${prefix}g++`, ["-print-file-name=libstdc++.a"]).trim()]));
}

const programNames = lazy(() => {
  const cwd = folderWith({ "main.cpp": TEMPLATE_HEAVY_PROGRAM });
  tool("arm-none-eabi-g++", ["-std=c++17", "-O0", "-w", "-Wno-psabi", "-c", "main.cpp"], { cwd });
  return mangledNamesIn(tool("arm-none-eabi-nm", ["main.o"], { cwd }));
});

function cxxfilt(names, flags = []) {
  const input = names.join("\n");
  return tool("arm-none-eabi-c++filt", ["--no-verbose", "--no-recurse-limit", ...flags], { input }).split(
    "\n",
  );
}

function expectSame(names, ours, theirs) {
  expect(names.length).toBeGreaterThan(100);
  const results = names.map((name, index) => ({ name, ours: ours(name), theirs: theirs[index] }));
  expect(results.filter((result) => result.ours !== result.theirs).slice(0, 5)).toEqual([]);
}

test.each([
  ["the ARM libstdc++", () => libraryNames("arm-none-eabi-")],
  ["the host's libstdc++", () => libraryNames("")],
  ["a template-heavy program at -O0", programNames],
  ["the unit tests' table", () => SPELLINGS.map(([mangled]) => mangled)],
])("every name of %s reads as c++filt's", (_, findNames) => {
  const names = findNames();
  expectSame(names, demangle, cxxfilt(names));
});

test.skipIf(!hasShared)("every name in the maps of ../shared reads as c++filt's", () => {
  const maps = readdirSync(join(shared, "maps")).filter((file) => file.endsWith(".map"));
  const names = mangledNamesIn(
    maps.map((file) => readFileSync(join(shared, "maps", file), "latin1")).join("\n"),
  );
  expectSame(names, demangle, cxxfilt(names));
});

test("plain names are those of c++filt --no-params", () => {
  // c++filt keeps ABI tags, and the parameters of a function that is a scope or a thunk's target.
  const names = programNames().filter((name) => !/^_Z(?:Z|T[hvc]|G)/.test(name));
  const expected = cxxfilt(names, ["--no-params"]).map((text) => text.replace(/\[abi:\w+\]/g, ""));
  expectSame(names, (name) => plainName(demangle(name)), expected);
});
