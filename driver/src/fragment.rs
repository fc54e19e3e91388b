//! The state of the per-fragment operations (GL 1.2.1, 4.1). At 8 bits a channel, dithering
//! changes nothing.

use crate::rasterization::area;
use crate::state::{Variable, numbered, saturate};
use crate::{Context, Enum, Error, Result, gl};
use isa::format::{CHANNEL_ONE, MAX_SIDE};
use isa::state::{
    Blend, Comparison, Equation, Factor, FactorSource, Factors, Operations, Rectangle, Stencil,
    StencilAction,
};

const LOGIC_OPERATIONS: usize = 16;

/// The nearest channel to a colour component from 0 to 1.
pub(crate) fn channel(component: f32) -> u8 {
    (component * f32::from(CHANNEL_ONE) + 0.5) as u8
}

pub(crate) fn comparison(function: Enum) -> Result<Comparison> {
    numbered(function, gl::NEVER, Comparison::ALL.len()).map(|code| Comparison::ALL[code])
}

fn stencil_action(action: Enum) -> Result<StencilAction> {
    Ok(match action {
        gl::KEEP => StencilAction::Keep,
        gl::ZERO => StencilAction::Zero,
        gl::REPLACE => StencilAction::Replace,
        gl::INCR => StencilAction::Increment,
        gl::DECR => StencilAction::Decrement,
        gl::INVERT => StencilAction::Invert,
        gl::INCR_WRAP => StencilAction::IncrementWrap,
        gl::DECR_WRAP => StencilAction::DecrementWrap,
        _ => return Err(Error::InvalidEnum),
    })
}

fn factor(factor: Enum) -> Result<Factor> {
    let (source, plain) = match factor {
        gl::ZERO | gl::ONE => (FactorSource::Zero, gl::ZERO),
        gl::SRC_COLOR | gl::ONE_MINUS_SRC_COLOR => (FactorSource::SourceColour, gl::SRC_COLOR),
        gl::SRC_ALPHA | gl::ONE_MINUS_SRC_ALPHA => (FactorSource::SourceAlpha, gl::SRC_ALPHA),
        gl::DST_COLOR | gl::ONE_MINUS_DST_COLOR => (FactorSource::DestinationColour, gl::DST_COLOR),
        gl::DST_ALPHA | gl::ONE_MINUS_DST_ALPHA => (FactorSource::DestinationAlpha, gl::DST_ALPHA),
        gl::CONSTANT_COLOR | gl::ONE_MINUS_CONSTANT_COLOR => {
            (FactorSource::ConstantColour, gl::CONSTANT_COLOR)
        }
        gl::CONSTANT_ALPHA | gl::ONE_MINUS_CONSTANT_ALPHA => {
            (FactorSource::ConstantAlpha, gl::CONSTANT_ALPHA)
        }
        gl::SRC_ALPHA_SATURATE => (FactorSource::AlphaSaturate, gl::SRC_ALPHA_SATURATE),
        _ => return Err(Error::InvalidEnum),
    };
    Ok(Factor { source, invert: factor != plain })
}

/// The factors for colour and for alpha.
fn factors(names: [Enum; 4]) -> Result<[Factors; 2]> {
    let pair = |source: Enum, destination: Enum| {
        Error::InvalidEnum.unless(destination != gl::SRC_ALPHA_SATURATE)?;
        Ok(Factors { source: factor(source)?, destination: factor(destination)? })
    };
    Ok([pair(names[0], names[1])?, pair(names[2], names[3])?])
}

fn equation(equation: Enum) -> Result<Equation> {
    Ok(match equation {
        gl::FUNC_ADD => Equation::Add,
        gl::FUNC_SUBTRACT => Equation::Subtract,
        gl::FUNC_REVERSE_SUBTRACT => Equation::ReverseSubtract,
        gl::MIN => Equation::Min,
        gl::MAX => Equation::Max,
        _ => return Err(Error::InvalidEnum),
    })
}

/// A test that can be off.
struct Test {
    enabled: bool,
    function: Enum,
}

impl Test {
    fn set(&mut self, function: Enum) -> Result {
        comparison(function).map(|_| self.function = function)
    }
}

pub(crate) struct Fragment {
    scissors: bool,
    pub scissor_box: [i32; 4],
    alpha: Test,
    alpha_reference: f32,
    stencil: Test,
    stencil_reference: i32,
    stencil_mask: u32,
    /// If the stencil test fails, if the depth test fails, and if both pass.
    stencil_actions: [Enum; 3],
    depth: Test,
    blends: bool,
    /// Source and destination for colour, then for alpha.
    factors: [Enum; 4],
    equation: Enum,
    constant: [f32; 4],
    dithers: bool,
    index_logic: bool,
    colour_logic: bool,
    logic: Enum,
}

impl Fragment {
    pub const INITIAL: Self = Self {
        scissors: false,
        scissor_box: [0; 4],
        alpha: Test { enabled: false, function: gl::ALWAYS },
        alpha_reference: 0.0,
        stencil: Test { enabled: false, function: gl::ALWAYS },
        stencil_reference: 0,
        stencil_mask: u32::MAX,
        stencil_actions: [gl::KEEP; 3],
        depth: Test { enabled: false, function: gl::LESS },
        blends: false,
        factors: [gl::ONE, gl::ZERO, gl::ONE, gl::ZERO],
        equation: gl::FUNC_ADD,
        constant: [0.0; 4],
        dithers: true,
        index_logic: false,
        colour_logic: false,
        logic: gl::COPY,
    };

    fn stencil(&self) -> Result<Stencil> {
        let [on_fail, on_depth_fail, on_pass] = self.stencil_actions.map(stencil_action);
        Ok(Stencil {
            test: comparison(self.stencil.function)?,
            reference: self.stencil_reference as u8,
            mask: self.stencil_mask as u8,
            on_fail: on_fail?,
            on_depth_fail: on_depth_fail?,
            on_pass: on_pass?,
        })
    }

    fn blend(&self) -> Result<Blend> {
        if self.colour_logic {
            let logic = self.logic - gl::CLEAR;
            return Ok(Blend { equation: Equation::Logic, logic, ..Blend::default() });
        }
        if !self.blends {
            return Ok(Blend::default());
        }
        let [colour, alpha] = factors(self.factors)?;
        let (equation, constant) = (equation(self.equation)?, self.constant.map(channel));
        Ok(Blend { equation, colour, alpha, constant, logic: 0 })
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::SCISSOR_TEST, gl::SCISSOR_BIT, fragment.scissors),
    value!(gl::SCISSOR_BOX, gl::SCISSOR_BIT, fragment.scissor_box),
    switch!(gl::ALPHA_TEST, gl::COLOR_BUFFER_BIT, fragment.alpha.enabled),
    value!(gl::ALPHA_TEST_FUNC, gl::COLOR_BUFFER_BIT, fragment.alpha.function),
    value!(gl::ALPHA_TEST_REF, gl::COLOR_BUFFER_BIT, fragment.alpha_reference).normalized(),
    switch!(gl::STENCIL_TEST, gl::STENCIL_BUFFER_BIT, fragment.stencil.enabled),
    value!(gl::STENCIL_FUNC, gl::STENCIL_BUFFER_BIT, fragment.stencil.function),
    value!(gl::STENCIL_REF, gl::STENCIL_BUFFER_BIT, fragment.stencil_reference),
    value!(gl::STENCIL_VALUE_MASK, gl::STENCIL_BUFFER_BIT, fragment.stencil_mask),
    value!(gl::STENCIL_FAIL, gl::STENCIL_BUFFER_BIT, |i| fragment.stencil_actions[i])
        .each(crate::state::Instances::Named(3)),
    switch!(gl::DEPTH_TEST, gl::DEPTH_BUFFER_BIT, fragment.depth.enabled),
    value!(gl::DEPTH_FUNC, gl::DEPTH_BUFFER_BIT, fragment.depth.function),
    switch!(gl::BLEND, gl::COLOR_BUFFER_BIT, fragment.blends),
    saved!(gl::COLOR_BUFFER_BIT, fragment.factors),
    derived!(gl::BLEND_SRC, |gl| gl.fragment.factors[0]),
    derived!(gl::BLEND_DST, |gl| gl.fragment.factors[1]),
    derived!(gl::BLEND_SRC_RGB, |gl| gl.fragment.factors[0]),
    derived!(gl::BLEND_DST_RGB, |gl| gl.fragment.factors[1]),
    derived!(gl::BLEND_SRC_ALPHA, |gl| gl.fragment.factors[2]),
    derived!(gl::BLEND_DST_ALPHA, |gl| gl.fragment.factors[3]),
    value!(gl::BLEND_EQUATION, gl::COLOR_BUFFER_BIT, fragment.equation),
    value!(gl::BLEND_COLOR, gl::COLOR_BUFFER_BIT, fragment.constant).normalized(),
    switch!(gl::DITHER, gl::COLOR_BUFFER_BIT, fragment.dithers),
    switch!(gl::INDEX_LOGIC_OP, gl::COLOR_BUFFER_BIT, fragment.index_logic),
    switch!(gl::COLOR_LOGIC_OP, gl::COLOR_BUFFER_BIT, fragment.colour_logic),
    value!(gl::LOGIC_OP_MODE, gl::COLOR_BUFFER_BIT, fragment.logic),
];

impl Context {
    /// The pixels that pass the scissor test. They may reach past the surface.
    pub(crate) fn scissor_area(&self) -> Rectangle {
        let all = Rectangle::of_size(MAX_SIDE, MAX_SIDE);
        if self.fragment.scissors { area(self.fragment.scissor_box) } else { all }
    }

    /// The operations as the device does them. The test of a missing buffer always passes.
    pub(crate) fn operations(&self) -> Result<Operations> {
        let (state, visual, mask) = (&self.fragment, self.visual(), self.write_mask());
        let mut operations = Operations { blend: state.blend()?, ..Operations::PLAIN };
        operations.mask.colour = mask.colour;
        if state.alpha.enabled {
            operations.alpha_test = comparison(state.alpha.function)?;
            operations.alpha_reference = channel(state.alpha_reference);
        }
        if state.stencil.enabled && visual.stencil {
            (operations.stencil, operations.mask.stencil) = (state.stencil()?, mask.stencil);
        }
        if state.depth.enabled && visual.depth {
            operations.depth_test = comparison(state.depth.function)?;
            operations.mask.depth = mask.depth;
        }
        Ok(operations)
    }
}

commands!(
    /// Sets the scissor box.
    #[listed]
    pub fn scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        Error::InvalidValue.unless(width >= 0 && height >= 0)?;
        self.fragment.scissor_box = [x, y, width, height];
        Ok(())
    }

    /// Sets the alpha test.
    #[listed]
    pub fn alpha_func(&mut self, function: Enum, reference: f32) -> Result {
        self.fragment.alpha.set(function)?;
        self.fragment.alpha_reference = saturate(reference);
        Ok(())
    }

    /// Sets the stencil test.
    #[listed]
    pub fn stencil_func(&mut self, function: Enum, reference: i32, mask: u32) -> Result {
        self.fragment.stencil.set(function)?;
        self.fragment.stencil_reference = reference.clamp(0, u8::MAX.into());
        self.fragment.stencil_mask = mask;
        Ok(())
    }

    /// Sets what happens to the stencil value.
    #[listed]
    pub fn stencil_op(&mut self, on_fail: Enum, on_depth_fail: Enum, on_pass: Enum) -> Result {
        let actions = [on_fail, on_depth_fail, on_pass];
        actions.into_iter().try_for_each(|action| stencil_action(action).map(drop))?;
        self.fragment.stencil_actions = actions;
        Ok(())
    }

    /// Sets the depth test.
    #[listed]
    pub fn depth_func(&mut self, function: Enum) -> Result {
        self.fragment.depth.set(function)
    }

    /// Sets the blend factors.
    #[listed]
    pub fn blend_func(&mut self, source: Enum, destination: Enum) -> Result {
        let names = [source, destination, source, destination];
        factors(names).map(|_| self.fragment.factors = names)
    }

    /// Sets the blend factors for colour, and others for alpha.
    #[listed]
    pub fn blend_func_separate(
        &mut self,
        source: Enum,
        destination: Enum,
        source_alpha: Enum,
        destination_alpha: Enum,
    ) -> Result {
        let names = [source, destination, source_alpha, destination_alpha];
        factors(names).map(|_| self.fragment.factors = names)
    }

    /// Sets the blend equation.
    #[listed]
    pub fn blend_equation(&mut self, mode: Enum) -> Result {
        equation(mode).map(|_| self.fragment.equation = mode)
    }

    /// Sets the constant blend colour.
    #[listed]
    pub fn blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.fragment.constant = [red, green, blue, alpha].map(saturate);
        Ok(())
    }

    /// Sets the logic operation.
    #[listed]
    pub fn logic_op(&mut self, operation: Enum) -> Result {
        numbered(operation, gl::CLEAR, LOGIC_OPERATIONS).map(|_| self.fragment.logic = operation)
    }
);
