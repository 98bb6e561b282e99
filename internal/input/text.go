package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
)

const (
	// MaxSize is the size in bytes of the largest file that is read.
	MaxSize = 256 << 20
	// maxStream is the limit for a pipe or device, whose size shows only in the reading.
	maxStream = 64 << 20
)

// ReadText reads and decodes a file. Its errors name the file.
func ReadText(path string) (string, error) { return read(path, MaxSize) }

// ReadStored is ReadText for a file that belongs to a project, and so cannot be a pipe.
// The limit on its size is in bytes.
func ReadStored(path string, limit int64) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return "", diag.Errorf(diag.Pos{File: path},
			"this kind of model cannot be read from a pipe or device; give a file in its project")
	}
	return read(path, limit)
}

func read(path string, limit int64) (string, error) {
	data, err := readBytes(path, limit)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return "", diag.Errorf(diag.Pos{File: path}, "%v", err)
	}
	return Decode(path, data)
}

func readBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("this is a folder, not a file")
	}
	if !info.Mode().IsRegular() {
		limit = min(limit, maxStream)
	}
	var buffer bytes.Buffer
	if info.Size() <= limit {
		buffer.Grow(int(info.Size()) + bytes.MinRead)
		if _, err := buffer.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
			return nil, err
		}
	}
	if max(info.Size(), int64(buffer.Len())) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d MB", limit>>20)
	}
	return buffer.Bytes(), nil
}

// Decode converts the content of the named file to UTF-8, without a byte-order mark and with
// "\n" line ends. Decoding its own result changes nothing.
func Decode(name string, data []byte) (string, error) {
	if enc := detect(data); enc != nil {
		var err error
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", diag.Errorf(diag.Pos{File: name}, "cannot decode the text: %v", err)
		}
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return "", diag.Errorf(diag.Pos{File: name}, "this is a binary file, not text: line %d has a NUL byte",
			1+bytes.Count(data[:at], []byte("\n")))
	}
	s := strings.TrimLeft(string(data), "\uFEFF")
	s = strings.TrimRight(s, "\x1a") // the end-of-file mark of DOS editors
	if strings.Contains(s, "\r") {
		s = strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
	}
	return s, nil
}

var declaration = lazyregexp.New(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)["']`)

// detect returns nil for UTF-8. The bytes count for more than an XML declaration,
// which editors leave as it is when they save in another encoding.
func detect(data []byte) encoding.Encoding {
	if enc := detectWide(data); enc != nil {
		return enc
	}
	if utf8.Valid(data) {
		return nil
	}
	if bytes.HasPrefix(data, []byte("\uFEFF")) {
		return unicode.UTF8 // replaces the invalid bytes
	}
	if match := declaration().FindSubmatch(data[:min(len(data), 200)]); match != nil {
		label := strings.ToLower(string(match[1]))
		enc, err := htmlindex.Get(label)
		if err == nil && !strings.Contains(label, "utf") && !strings.Contains(label, "ascii") {
			return enc
		}
	}
	if looksLikeGBK(data) {
		return simplifiedchinese.GB18030
	}
	return charmap.Windows1252
}

// detectWide knows UTF-16 and UTF-32 by a mark, and UTF-16 also by the zero bytes of ASCII letters.
func detectWide(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	mostly := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 8*zeros[1-side] }
	switch {
	case marked("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case marked("\xff\xfe"), !marked("\xfe\xff") && mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case marked("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// looksLikeGBK tells Chinese from Western text. In GBK every high byte starts a pair, and in
// common characters both bytes are high, whereas accented letters mostly stand alone.
func looksLikeGBK(data []byte) bool {
	common, rare := 0, 0
	for i := 0; i < len(data); i++ {
		if data[i] < 0x80 {
			continue
		}
		i++
		switch {
		case i == len(data) || data[i] < 0x30:
			return false
		case data[i] >= 0xa1:
			common++
		default:
			rare++
		}
	}
	return common > 2*rare
}
