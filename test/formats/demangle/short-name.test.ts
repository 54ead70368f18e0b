import { expect, test } from "vitest";
import { scopesOf, shortName } from "../../../src/formats/demangle/short-name.js";

const STRING = "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";

test.each([
  ["Uart<2>::write(char const*, int)", "Uart<2>::write(char const*, int)"],
  [
    "a_c_name_that_is_much_longer_than_fifty_characters_in_all.part.0",
    "a_c_name_that_is_much_longer_than_fifty_characters_in_all.part.0",
  ],
  ["(anonymous namespace)::table", "table"],
  [`${STRING}::at(unsigned int) const`, "std::basic_string<…>::at(unsigned int) const"],
  [`bool operator< <int>(${STRING} const&)`, "operator< <int>(std::basic_string<…> const&)"],
  [`void log::put<int>(${STRING}, ${STRING}) [clone .isra.0]`, "log::put<int>(…) [clone .isra.0]"],
  [
    "Adafruit_SSD1306::clearDisplay() [clone .constprop.73]",
    "Adafruit_SSD1306::clearDisplay() [clone .constprop.73]",
  ],
  [`vtable for Box<${STRING} >`, "vtable for Box<…>"],
  [`parse(${STRING} const&)::cache`, "parse::cache"],
])("%s is shortened to %s", (name, short) => expect(shortName(name)).toBe(short));

test.each([
  ["uart_put.constprop.0", ["uart_put.constprop.0"]],
  ["[unnamed in a::b.o]", ["[unnamed in a::b.o]"]],
  [`${STRING}::at(unsigned int) const`, ["std", "basic_string<…>", "at"]],
  ["(anonymous namespace)::ryu::POW10", ["ryu", "POW10"]],
  ["vtable for hal::Uart", ["hal", "Uart", "vtable"]],
  ["non-virtual thunk to hal::Uart::flush()", ["hal", "Uart", "flush", "non-virtual thunk"]],
  ["Pin::operator hal::Level() const", ["Pin", "operator hal::Level"]],
  ["Out::operator<<(int)", ["Out", "operator<<"]],
  ["run()::{lambda(a::B)#1}::operator()(a::B) const", ["run", "{lambda(a::B)#1}", "operator()"]],
])("the scopes of %s", (name, scopes) => expect(scopesOf(name)).toEqual(scopes));
