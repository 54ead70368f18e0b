// The build with flash at address 0, where small numbers look like addresses. As in an RTOS, its drivers are
// listed in a section of their own, which is watched by default.
#include <cstdio>
#include <map>
#include <regex>
#include <string>
#include <utility>

struct Driver {
  int (*read)(const Driver *, int);
  const short *curve;
  int channel;
};

template <int N> const short curve[8] = {N, N * 3, N * 5, N * 7, N * 9, N * 11, N * 13, N * 15};

template <int N> int read(const Driver *driver, int samples) {
  int sum = 0;
  for (int i = 0; i < samples; i++) sum += driver->curve[*(volatile int *)(0x40000000 + 64 * N) & 7];
  if (sum > 1000 * N) std::printf("channel %d: %d\n", driver->channel, sum);
  return sum;
}

#define DRIVER(n) __attribute__((section(".params"), used)) const Driver driver##n = {read<n>, curve<n>, n};
#define TEN(n) DRIVER(n##0) DRIVER(n##1) DRIVER(n##2) DRIVER(n##3) DRIVER(n##4) \
               DRIVER(n##5) DRIVER(n##6) DRIVER(n##7) DRIVER(n##8) DRIVER(n##9)
TEN(1) TEN(2) TEN(3) TEN(4) TEN(5) TEN(6)

extern const Driver params_start[], params_end[];

int main() {
  const std::regex setting("([a-z]+)=([0-9]+)");
  std::map<std::string, int> settings;
  std::cmatch parts;
  for (char line[80]; std::fgets(line, sizeof line, stdin);) {
    if (std::regex_search(line, parts, setting)) settings[parts[1]] = std::stoi(parts[2]);
    for (const Driver *driver = params_start; driver < params_end; driver++) driver->read(driver, settings["samples"]);
  }
}
