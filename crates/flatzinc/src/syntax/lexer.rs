//! Splits FlatZinc into tokens.

use tautline_io::{Error, ErrorKind, Result, quoted};

use crate::poll::Poll;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// `infinity` is the greatest `i64`, and `-infinity` the least.
    Int(i64),
    Float(f64),
    Text,
    /// One of `()[]{},;:=`.
    Mark(u8),
    /// `..`
    Range,
    /// `::`
    Annotate,
    End,
}

/// Holds one token at a time.
pub(super) struct Lexer<'a> {
    text: &'a str,
    poll: &'a Poll,
    pub token: Token<'a>,
    /// The offset of the token.
    pub start: usize,
    end: usize,
    /// The line of the token.
    pub line: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, poll: &'a Poll) -> Result<Self> {
        let mut lexer = Self { text, poll, token: Token::End, start: 0, end: 0, line: 1 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Moves on if the token is this one.
    #[inline]
    pub fn eat(&mut self, token: Token) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Moves over a token that must be there.
    #[inline]
    pub fn expect(&mut self, token: Token) -> Result<()> {
        if self.eat(token)? {
            return Ok(());
        }
        Err(self.unexpected(&match token {
            Token::Word(word) => quoted(word),
            Token::Mark(mark) => format!("\"{}\"", char::from(mark)),
            Token::Range => quoted(".."),
            _ => "the end of the file".to_owned(),
        }))
    }

    pub fn word(&mut self) -> Result<&'a str> {
        let Token::Word(word) = self.token else { return Err(self.unexpected("a name")) };
        self.advance().map(|()| word)
    }

    pub fn int(&mut self) -> Result<i64> {
        let Token::Int(value) = self.token else { return Err(self.unexpected("an integer")) };
        self.advance().map(|()| value)
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            _ => quoted(&self.text[self.start..self.end]),
        };
        self.error(ErrorKind::Syntax, format!("expected {wanted}, found {found}"), self.start)
    }

    #[cold]
    pub fn error(&self, kind: ErrorKind, cause: impl Into<String>, offset: usize) -> Error {
        self.locate(Error::new(kind, cause), offset)
    }

    pub fn locate(&self, error: Error, offset: usize) -> Error {
        // Counting the lines of a large file would delay a stop, whose place nobody sees.
        if self.poll.is_stopped() { error } else { error.at_offset(self.text, offset) }
    }

    pub fn advance(&mut self) -> Result<()> {
        self.poll.step(self.end - self.start)?;
        self.skip_blanks()?;
        self.start = self.end;
        self.token = match (self.byte(0), self.byte(1)) {
            _ if self.end == self.text.len() => Token::End,
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => match self.take_word() {
                "infinity" => Token::Int(i64::MAX),
                word => Token::Word(word),
            },
            (b'0'..=b'9', _) | (b'-', b'0'..=b'9') => self.number()?,
            (b'.', b'.') => self.take(2, Token::Range),
            (b':', b':') => self.take(2, Token::Annotate),
            (mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'='), _) => {
                self.take(1, Token::Mark(mark))
            }
            (b'"', _) => self.string()?,
            _ if self.text[self.end..].starts_with("-infinity") => self.take("-infinity".len(), Token::Int(i64::MIN)),
            _ => {
                let character: String = self.text[self.end..].chars().take(1).collect();
                let cause = format!("{} cannot stand here in FlatZinc", quoted(&character));
                return Err(self.error(ErrorKind::Syntax, cause, self.start));
            }
        };
        Ok(())
    }

    /// The byte `ahead` of what has been read, or 0 past the end.
    #[inline]
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.end + ahead).copied().unwrap_or(0)
    }

    #[inline]
    fn take(&mut self, len: usize, token: Token<'a>) -> Token<'a> {
        self.end += len;
        token
    }

    #[inline]
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        let start = self.end;
        self.end += self.text.as_bytes()[start..].iter().take_while(|&&byte| keep(byte)).count();
        &self.text[start..self.end]
    }

    #[inline]
    fn take_word(&mut self) -> &'a str {
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    #[inline]
    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            let before = self.end;
            match self.byte(0) {
                b'\n' => (self.end, self.line) = (self.end + 1, self.line + 1),
                b' ' | b'\t' | b'\r' => self.end += 1,
                b'%' => _ = self.take_while(|byte| byte != b'\n'),
                b'/' if self.byte(1) == b'*' => {
                    let Some((comment, _)) = self.text[self.end + 2..].split_once("*/") else {
                        return Err(self.error(ErrorKind::Syntax, "this comment never ends", self.end));
                    };
                    self.line += comment.matches('\n').count();
                    self.end += comment.len() + 4;
                }
                _ => return Ok(()),
            }
            self.poll.step(self.end - before)?;
        }
    }

    fn number(&mut self) -> Result<Token<'a>> {
        let negative = self.byte(0) == b'-';
        self.end += usize::from(negative);
        let radix = match (self.byte(0), self.byte(1)) {
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            _ => 10,
        };
        self.end += if radix == 10 { 0 } else { 2 };
        let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
        if radix == 10 && matches!((self.byte(0), self.byte(1)), (b'.', b'0'..=b'9') | (b'e' | b'E', _)) {
            return self.float();
        }
        if digits.is_empty() || !self.take_word().is_empty() {
            return Err(self.not_a_number());
        }
        let size = u64::from_str_radix(digits, radix).ok().map(i128::from);
        let value = size.and_then(|size| i64::try_from(if negative { -size } else { size }).ok());
        value
            .map(Token::Int)
            .ok_or_else(|| self.error(ErrorKind::TooLarge, "an integer needs over 64 bits", self.start))
    }

    /// Goes on after the digits before the point.
    fn float(&mut self) -> Result<Token<'a>> {
        if self.byte(0) == b'.' {
            self.end += 1;
            self.take_while(|byte| byte.is_ascii_digit());
        }
        if matches!(self.byte(0), b'e' | b'E') {
            self.end += 1 + usize::from(matches!(self.byte(1), b'+' | b'-'));
        }
        self.take_word();
        self.text[self.start..self.end].parse().map(Token::Float).map_err(|_| self.not_a_number())
    }

    fn not_a_number(&self) -> Error {
        self.error(
            ErrorKind::Syntax,
            format!("{} is not a number", quoted(&self.text[self.start..self.end])),
            self.start,
        )
    }

    fn string(&mut self) -> Result<Token<'a>> {
        let mut escaped = false;
        for (index, &byte) in self.text.as_bytes()[self.end..].iter().enumerate().skip(1) {
            match byte {
                b'\n' => break,
                b'"' if !escaped => return Ok(self.take(index + 1, Token::Text)),
                _ => escaped = byte == b'\\' && !escaped,
            }
        }
        Err(self.error(ErrorKind::Syntax, "this string does not end on its line", self.start))
    }
}
