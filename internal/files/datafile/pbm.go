package datafile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

var errPBM = errors.New("the PBM is cut off, or its header does not match its pixels: copy or save the file again")

// pbm reads Netpbm bitmaps: P1 has a digit per pixel, and P4 a bit. The first error sticks.
type pbm struct {
	in  *bufio.Reader
	err error
}

// readPBM reads each picture in the file as one run.
func (r *reader) readPBM(in *bufio.Reader) error {
	p := &pbm{in: in}
	for p.skipSpace() {
		magic := string([]byte{p.next(), p.next()})
		if magic != "P1" && magic != "P4" {
			if r.Rows > 0 {
				return errPBM
			}
			return errors.New("the picture is a PGM or PPM, with shades: save it as a PBM or a two-colour PNG")
		}
		width, height := p.number(), p.number()
		if p.err != nil {
			return p.err
		}
		if err := checkPictureSize(width, height); err != nil {
			return err
		}
		appendLine := p.appendDigits
		if magic == "P4" {
			appendLine = p.appendBits
			p.next() // one space ends the header
		}
		var pixels []uint8
		for y := range height {
			if pixels = appendLine(pixels, width); p.err != nil {
				return fmt.Errorf("row %d: %w", y+1, p.err)
			}
		}
		if err := r.readPicture(pixels, width); err != nil {
			return err
		}
	}
	return p.err
}

func (p *pbm) fail(err error) {
	if err == io.EOF {
		err = errPBM
	}
	if p.err == nil {
		p.err = err
	}
}

func (p *pbm) next() byte {
	c, err := p.in.ReadByte()
	p.fail(err)
	return c
}

// skipSpace passes over spaces and comments, and reports whether anything follows them.
func (p *pbm) skipSpace() bool {
	for comment := false; ; {
		c, err := p.in.ReadByte()
		if err != nil {
			if err != io.EOF {
				p.fail(err)
			}
			return false
		}
		if comment = c == '#' || comment && c != '\n' && c != '\r'; !comment && c != ' ' && (c < '\t' || c > '\r') {
			_ = p.in.UnreadByte()
			return true
		}
	}
}

func (p *pbm) number() (value int) {
	p.skipSpace()
	for digits := 0; ; digits++ {
		if next, _ := p.in.Peek(1); !isDigits(next) || digits == 18 {
			if digits == 0 || digits == 18 {
				p.fail(errPBM)
			}
			return value
		}
		value = 10*value + int(p.next()-'0')
	}
}

func (p *pbm) appendDigits(pixels []uint8, width int) []uint8 {
	for x := 0; x < width && p.err == nil; x++ {
		p.skipSpace()
		c := p.next()
		if c-'0' > 1 {
			p.fail(badCell(x+1, []byte{c}))
		}
		pixels = append(pixels, c-'0')
	}
	return pixels
}

// appendBits reads a row that is padded to whole bytes, high bit first.
func (p *pbm) appendBits(pixels []uint8, width int) []uint8 {
	var bits byte
	for x := 0; x < width && p.err == nil; x++ {
		if x%8 == 0 {
			bits = p.next()
		}
		pixels = append(pixels, bits>>(7-x%8)&1)
	}
	return pixels
}
