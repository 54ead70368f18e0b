import { expect, test } from "vitest";
import { isUnknownAvrVector, likeness, spellingOf } from "../../../src/rules/dropped/handler-names.js";

test.each([
  ["Usart1_IRQHandler", "USART1_IRQHandler", "slip"],
  ["USART1IRQHandler", "USART1_IRQHandler", "slip"],
  ["USART1_IRQHandlr", "USART1_IRQHandler", "slip"],
  ["USART1_Handler", "USART1_IRQHandler", "similar"],
  ["UART1_IRQHandler", "USART1_IRQHandler", "similar"],
  ["TIM6_IRQHandler", "TIM6_DAC_IRQHandler", "similar"],
  ["TIM5_IRQHandler", "TIM4_IRQHandler", undefined],
  ["UART_IRQHandler", "UART0_IRQHandler", "similar"],
  ["HAL_SPI_AbortCallback", "HAL_QSPI_AbortCallback", undefined],
  ["HAL_SPI_AbortCalback", "HAL_SPI_AbortCallback", "slip"],
  ["TimerCallback", "TIMER0_IRQHandler", undefined],
  ["USART1_Init", "USART1_IRQHandler", undefined],
  ["HAL_UART_IRQHandler", "UART4_IRQHandler", undefined],
  ["SPI1_IRQHandler", "USART1_IRQHandler", undefined],
])("%s for %s: %s", (written, handler, expected) => {
  expect(likeness(spellingOf(written), spellingOf(handler))).toBe(expected);
});

test("what ISR() leaves of a vector that it does not know", () => {
  expect(["TIM0_OVF_vect", "SIG_OVERFLOW0", "__vector_16", "fill_vector"].filter(isUnknownAvrVector)).toEqual(
    ["TIM0_OVF_vect", "SIG_OVERFLOW0"],
  );
});
