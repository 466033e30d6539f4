package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

// element is a NumPy dtype that holds one real number.
type element struct {
	kind      byte // b, i, u or f
	size      int  // bytes
	bigEndian bool
}

func parseElement(text string) (element, error) {
	code := strings.TrimLeft(text, "<>|=")
	switch code {
	case "b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8":
		return element{kind: code[0], size: int(code[1] - '0'), bigEndian: text[0] == '>'}, nil
	case "":
		return element{}, errors.New("the array holds records with named fields: save a plain array of numbers")
	}
	switch code[0] {
	case 'O':
		return element{}, errors.New("the array holds Python objects, as a ragged array does: save a rectangular array of numbers")
	case 'U', 'S':
		return element{}, errors.New("the array holds text: save an array of numbers")
	case 'c':
		return element{}, errors.New("the array holds complex numbers: save an array of real numbers")
	}
	return element{}, fmt.Errorf("the array's type is %.20q: save it as bool, integers or float64", text)
}

// decode converts the element that raw begins with.
func (e element) decode(raw []byte) float64 {
	var order binary.ByteOrder = binary.LittleEndian
	if e.bigEndian {
		order = binary.BigEndian
	}
	var bits uint64
	switch e.size {
	case 1:
		bits = uint64(raw[0])
	case 2:
		bits = uint64(order.Uint16(raw))
	case 4:
		bits = uint64(order.Uint32(raw))
	default:
		bits = order.Uint64(raw)
	}
	switch {
	case e.kind == 'b':
		return float64(min(bits, 1))
	case e.kind == 'u':
		return float64(bits)
	case e.kind == 'i':
		spare := 64 - 8*e.size
		return float64(int64(bits<<spare) >> spare)
	case e.size == 2:
		return half(bits)
	case e.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// half converts an IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
