import { expect, test } from "vitest";
import { plainName, templateName } from "../../../src/formats/demangle/demangle.js";

// Demangled text, its plain name, and its template name where that differs.
const NAMES = [
  ["main", "main"],
  ["uart_put.constprop.0", "uart_put.constprop.0"],
  ["[unnamed in uart.o]", "[unnamed in uart.o]"],
  ["ns::Foo<int>::count", "ns::Foo<int>::count", "ns::Foo<>::count"],
  ["ns::Foo<int>::bar(char const*) const &", "ns::Foo<int>::bar", "ns::Foo<>::bar"],
  ["unsigned long const* ns::f<A<int>, 3u>(int)", "ns::f<A<int>, 3u>", "ns::f<>"],
  ["name[abi:cxx11]() [clone .isra.0] [clone .cold]", "name"],
  ["table [clone .lto_priv.0]", "table"],
  ["A::~A()", "A::~A"],
  ["enable_if<A::key<=B::key, bool>::type equal<A, B>(A, B)", "equal<A, B>", "equal<>"],
  ["(anonymous namespace)::drive", "(anonymous namespace)::drive"],
  [
    "(anonymous namespace)::A a::(anonymous namespace)::f<int>()",
    "a::(anonymous namespace)::f<int>",
    "a::(anonymous namespace)::f<>",
  ],
  ["void (*f<int>(int))(char)", "f<int>", "f<>"],
  ["int (&f<int [3]>(int (&) [3])) [3]", "f<int [3]>", "f<>"],
  ["void (A::*f<int>())()", "f<int>", "f<>"],
  ["decltype ({parm#1}->size()) f<A*>(A*)", "f<A*>", "f<>"],
  ["std::enable_if<(sizeof (int))<(9), int>::type f<int>()", "f<int>", "f<>"],
  ["std::enable_if<A<int>::size<(3), int>::type f<int>()", "f<int>", "f<>"],
  ["A<int>::B<(char)3>::f()", "A<int>::B<(char)3>::f", "A<>::B<>::f"],
  ["B<((1)>(2))> f<(8)>>(1)>()", "f<(8)>>(1)>", "f<>"],
  ["A::operator<(A const&) const", "A::operator<"],
  ["bool operator< <int>(A<int>, A<int>)", "operator< <int>", "operator< <>"],
  ["std::ostream& operator<< <A<int> >(std::ostream&, A<int>)", "operator<< <A<int> >", "operator<< <>"],
  ["void A::operator>><int>(int)", "A::operator>><int>", "A::operator>><>"],
  ["A<int>::operator()(int)", "A<int>::operator()", "A<>::operator()"],
  ["A<int>::operator->() const", "A<int>::operator->", "A<>::operator->"],
  ["A::operator[](unsigned int)", "A::operator[]"],
  ["operator new[](unsigned int)", "operator new[]"],
  ['operator"" _k(unsigned long long)', 'operator"" _k'],
  ["A::operator B<int> const&() const", "A::operator B<int> const&", "A::operator B<> const&"],
  ["A::operator void (*)()() const", "A::operator void (*)()"],
  ["A::operator newtype()", "A::operator newtype"],
  ["cooperator<int>::operators(int)", "cooperator<int>::operators", "cooperator<>::operators"],
  ["f(int)::x", "f::x"],
  ["A<int>::f() const::x", "A<int>::f::x", "A<>::f::x"],
  ["f()::string literal", "f::string literal"],
  [
    "auto main::{lambda(A<int>)#1}::operator()<int>(int) const",
    "main::{lambda(A<int>)#1}::operator()<int>",
    "main::{lambda(A<>)#1}::operator()<>",
  ],
  ["vtable for X<int>", "vtable for X<int>", "vtable for X<>"],
  ["typeinfo for void (*)(int)", "typeinfo for void (*)(int)"],
  ["guard variable for f(int)::x", "guard variable for f::x"],
  ["non-virtual thunk to A::f(int)", "non-virtual thunk to A::f"],
  ["<Led<P> as core::Display>::fmt", "<Led<P> as core::Display>::fmt", "<Led<> as core::Display>::fmt"],
];

test.each(NAMES)("%s", (demangled, plain, template = plain) => {
  expect(plainName(demangled)).toBe(plain);
  expect(templateName(demangled)).toBe(template);
});
