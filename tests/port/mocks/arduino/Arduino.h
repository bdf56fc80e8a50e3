/* Stands in for the Arduino core. */
#pragma once
#include <stdint.h>

#define A0 14
#define INPUT 0
#define HIGH 1
#define LOW 0

struct SerialPort {
    void begin(unsigned long baud);
    void print(char letter);
    void print(const char *text);
    void println(const char *text);
    void println(unsigned long number);
};
extern SerialPort Serial;

void pinMode(int pin, int mode);
int digitalRead(int pin);
int analogRead(int pin);
unsigned long micros();
void delay(unsigned long milliseconds);
void setup();
void loop();
